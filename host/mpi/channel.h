// Messages between ranks. Any size may be sent, two threads may take part, and waiting sleeps:
// MPI's own blocking calls spin, on cores that the reducer needs.
#ifndef EAC_MPI_CHANNEL_H
#define EAC_MPI_CHANNEL_H

#include "base/text.h"

enum { ROOT_RANK = 0, NO_RANK = -1, ANY_RANK = -2 };

// The root is a worker too, so each direction has a tag of its own.
typedef enum Tag { TO_WORKER, TO_ROOT } Tag;

typedef struct Channel {
    int rank;
    int ranks;
    int host_rank; // among the ranks on this host
    int host_ranks;
} Channel;

// Fails the whole job, as do all of these, if MPI does.
Channel channel_open(int *argc, char ***argv);
void channel_close(void);
_Noreturn void channel_abort(int exit_code);

void channel_send(int rank, Tag tag, const void *bytes, size_t size);
void channel_receive(int rank, Tag tag, void *bytes, size_t size);

// Text goes with its length. It is received in place of what `text` held, and terminated.
void channel_send_text(int rank, Tag tag, const char *bytes, size_t size);
void channel_receive_text(Job *job, int rank, Tag tag, Text *text);

// For the root: the rank that has sent it something, or NO_RANK. `rank` may be ANY_RANK.
int channel_sender(int rank);

// Every rank calls this, and gets the highest value.
int channel_highest(int value);

// Waits a little longer each time. `rounds` starts at 0.
void channel_pause(unsigned *rounds);

#endif
