// Goes before ports/linux.c, and sends its system calls to mock-kernel.c.
#define _GNU_SOURCE
#define _FILE_OFFSET_BITS 64
#include <dirent.h>
#include <fcntl.h>
#include <poll.h>
#include <sys/mman.h>
#include <time.h>
#include <unistd.h>

int mock_open(const char* path, int flags);
DIR* mock_opendir(const char* path);
void* mock_mmap(void* address, size_t bytes, int protection, int flags, int file, off_t offset);
int mock_munmap(void* address, size_t bytes);
ssize_t mock_read(int file, void* data, size_t bytes);
ssize_t mock_write(int file, const void* data, size_t bytes);
ssize_t mock_pwrite(int file, const void* data, size_t bytes, off_t offset);
int mock_ppoll(struct pollfd* files, nfds_t count, const struct timespec* timeout, const void* signals);
int mock_clock_gettime(clockid_t clock, struct timespec* time);

#ifndef MOCK_KERNEL_ITSELF
#define open mock_open
#define opendir mock_opendir
#define mmap mock_mmap
#define munmap mock_munmap
#define read mock_read
#define write mock_write
#define pwrite mock_pwrite
#define ppoll mock_ppoll
#define clock_gettime mock_clock_gettime
#define zynapse_open mock_zynapse_open
#endif
