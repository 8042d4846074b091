#pragma once
#include <stddef.h>
#include <stdint.h>

#pragma GCC visibility push(hidden)

/* Returns 0, or else writes why the driver cannot be opened. */
int libcuda_load(char *reason, size_t size);
int libcuda_init(void);
/* While the changes add up to more than 0, exit waits. */
void libcuda_hold_exit(int change);
void libcuda_renew_exit_hold(void);
int libcuda_version(int *version);
int libcuda_exchange_capture_mode(int mode);
int libcuda_launch(uintptr_t function, uintptr_t stream, int blocks, int threads, int shared_bytes, uint64_t *arguments, int count);
/* Returns NULL for a status that the driver does not know. */
const char *libcuda_describe(int status);

#pragma GCC visibility pop
