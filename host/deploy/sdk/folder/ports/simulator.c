// Binds the library to a simulated fabric in another process. That has a DDR of its own, which bytes reach only through
// the cache functions, and a clock of its own, which stands still while your debugger does.
#define _GNU_SOURCE
#include <errno.h>
#include <fcntl.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include "port.h"

#define COMMAND "exec ${ZYNAPSE:-zynapse} simulate-fabric --on \"$1\" --memory \"$2\" -- \"$3\""
#define STOPPED "the simulator has stopped. Its own message, if it had one, is on standard error."

#ifndef MSG_NOSIGNAL
#define MSG_NOSIGNAL 0
#endif

extern char** environ;

typedef struct {
  int socket;
  pid_t process;
  uint8_t* memory;
  uint32_t physical;
} port_t;

typedef struct {
  uint32_t physical;
  const void* data;
  size_t bytes;
} transfer_t;

static void send_all(const port_t* port, const void* data, size_t bytes) {
  for (size_t done = 0; done < bytes;) {
    const ssize_t sent = send(port->socket, (const char*)data + done, bytes - done, MSG_NOSIGNAL);
    if (sent > 0) done += (size_t)sent;
    else if (errno != EINTR) zynapse_port_fail(STOPPED);
  }
}

static bool receive_all(const port_t* port, void* data, size_t bytes) {
  for (size_t done = 0; done < bytes;) {
    const ssize_t received = recv(port->socket, (char*)data + done, bytes - done, 0);
    if (received > 0) done += (size_t)received;
    else if (received == 0 || errno != EINTR) return false;
  }
  return true;
}

static void request(const port_t* port, uint32_t operation, uint32_t first, uint32_t second, void* answer, size_t bytes) {
  const uint32_t words[] = {operation, first, second};
  send_all(port, words, sizeof words);
  if (!receive_all(port, answer, bytes)) zynapse_port_fail(STOPPED);
}

static uint32_t read_register(void* user, uint32_t offset) {
  uint32_t value;
  request(user, REQUEST_READ_REGISTER, offset, 0, &value, sizeof value);
  return value;
}

static void write_register(void* user, uint32_t offset, uint32_t value) {
  request(user, REQUEST_WRITE_REGISTER, offset, value, NULL, 0);
}

static uint32_t physical_of(const port_t* port, const void* start) {
  return port->physical + (uint32_t)((const uint8_t*)start - port->memory);
}

static void write_memory(const port_t* port, uint32_t physical, const void* data, size_t bytes) {
  request(port, REQUEST_WRITE_MEMORY, physical, (uint32_t)bytes, NULL, 0);
  send_all(port, data, bytes);
}

static void clean_cache(void* user, void* start, size_t bytes) {
  write_memory(user, physical_of(user, start), start, bytes);
}

static void invalidate_cache(void* user, void* start, size_t bytes) {
  request(user, REQUEST_READ_MEMORY, physical_of(user, start), (uint32_t)bytes, start, bytes);
}

static uint64_t microseconds(void* user) {
  uint64_t time;
  request(user, REQUEST_TIME, 0, 0, &time, sizeof time);
  return time;
}

static void wait_for_interrupt(void* user, uint32_t limit) {
  request(user, REQUEST_WAIT, limit, 0, NULL, 0);
}

static void close_port(void* user) {
  port_t* port = user;
  if (port->socket >= 0) {
    // A child of your program may have inherited the socket, so closing it would not be enough.
    shutdown(port->socket, SHUT_RDWR);
    close(port->socket);
  }
  while (port->process > 0 && waitpid(port->process, NULL, 0) < 0 && errno == EINTR) continue;
  free(port->memory);
  free(port);
}

// The simulator's first word is where its memory starts.
static bool start_simulator(port_t* port, const char* package_path, const char* target, size_t memory_bytes) {
  int sockets[2];
  if (socketpair(AF_UNIX, SOCK_STREAM, 0, sockets) != 0) return false;
  port->socket = sockets[0];
  fcntl(port->socket, F_SETFD, FD_CLOEXEC);

  char bytes[sizeof "18446744073709551615"];
  snprintf(bytes, sizeof bytes, "%zu", memory_bytes);
  const char* const arguments[] = {"sh", "-c", COMMAND, "sh", target, bytes, package_path, NULL};
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, sockets[1], STDIN_FILENO);
  if (posix_spawn(&port->process, "/bin/sh", &actions, NULL, (char* const*)arguments, environ) != 0) port->process = 0;
  posix_spawn_file_actions_destroy(&actions);
  close(sockets[1]);
  return receive_all(port, &port->physical, sizeof port->physical);
}

zynapse_status_t zynapse_open_simulator(zynapse_t* zynapse, const char* package_path, const char* target, size_t memory_bytes) {
  if (!package_path || !target) return zynapse_port_refuse(zynapse, ZYNAPSE_WRONG_CALL, "an argument is NULL.");
  port_t* port = calloc(1, sizeof *port);
  if (!port) return zynapse_port_refuse(zynapse, ZYNAPSE_NO_MEMORY, "malloc has failed.");
  port->socket = -1;

  void* memory = NULL;
  port->memory = posix_memalign(&memory, ZYNAPSE_ALIGNMENT, memory_bytes + 1) == 0 ? memory : NULL;
  zynapse_status_t status;
  if (!port->memory) {
    status = zynapse_port_refuse(zynapse, ZYNAPSE_NO_MEMORY, "this computer cannot give so much memory.");
  } else if (!start_simulator(port, package_path, target, memory_bytes)) {
    status = zynapse_port_refuse(zynapse, ZYNAPSE_NO_ACCELERATOR,
                                 "the simulator has not started; standard error tells why. If `zynapse` is not on the PATH, "
                                 "set ZYNAPSE to a command for it, such as \"npx zynapse\".");
  } else {
    const zynapse_config_t config = {
        .memory = memory,
        .memory_bytes = memory_bytes,
        .memory_physical = port->physical,
        .user = port,
        .clean_cache = clean_cache,
        .invalidate_cache = invalidate_cache,
        .microseconds = microseconds,
        .wait = wait_for_interrupt,
        .read_register = read_register,
        .write_register = write_register,
        .close = close_port,
    };
    status = zynapse_open(zynapse, &config);
  }
  if (status != ZYNAPSE_OK) close_port(port);
  return status;
}

static void transfer(const zynapse_config_t* config, void* argument) {
  const transfer_t* dma = argument;
  if (config->close != close_port) zynapse_port_fail("zynapse_simulate_dma needs zynapse_open_simulator.");
  const uint64_t offset = (uint64_t)dma->physical - config->memory_physical;
  if (offset > config->memory_bytes || dma->bytes > config->memory_bytes - offset) {
    zynapse_port_fail("the DMA reaches outside the library's memory.");
  }
  write_memory(config->user, dma->physical, dma->data, dma->bytes);
}

zynapse_status_t zynapse_simulate_dma(zynapse_t* zynapse, uint32_t physical, const void* data, size_t bytes) {
  return zynapse_port_call(zynapse, transfer, &(transfer_t){physical, data, bytes});
}
