// Stands between the library and the system's allocators, by the linker's --wrap.
#ifndef EAC_TESTS_SHORTAGE_H
#define EAC_TESTS_SHORTAGE_H

#include <stdbool.h>
#include <stddef.h>

// Grants `granted` requests for memory or a thread, and refuses the next one or, if `lasting`, all.
void shortage_begin(size_t granted, bool lasting);
// Returns whether anything was refused.
bool shortage_end(void);

// The blocks, mapped pages and threads that have been taken and not given back.
size_t shortage_outstanding(void);

#endif
