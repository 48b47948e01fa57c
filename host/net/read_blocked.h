// Reading an operator, a formula, an `if` or a projection that waits for a variable.
#ifndef EAC_NET_READ_BLOCKED_H
#define EAC_NET_READ_BLOCKED_H

#include "net/reader.h"

// Starts the text of the node with that slot. Returns whether the operand that it faces comes next.
bool read_blocked(Reader *reader, Graph *graph, Port wire);

// Starts a part that it put off. Returns the value that comes next, or SPENT.
Port read_blocked_part(Reader *reader, Branch part);

#endif
