# Bare metal or FreeRTOS on the Cortex-A53, with the compiler that comes with Vitis unless CMAKE_C_COMPILER is given.
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
if(NOT CMAKE_C_COMPILER)
  set(CMAKE_C_COMPILER aarch64-none-elf-gcc)
endif()
set(CMAKE_C_FLAGS_INIT "-mcpu=cortex-a53")
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
