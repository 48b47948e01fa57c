// A net as a picture, in Graphviz's DOT language.
#ifndef EAC_NET_DOT_H
#define EAC_NET_DOT_H

#include "base/text.h"
#include "net/net.h"

// Appends a whole graph: nodes coloured by level, and active pairs joined by thick red edges.
void net_write_dot(Job *job, const Net *net, Text *text);

#endif
