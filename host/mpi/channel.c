// Every MPI call returns at once and is made under one lock, which is all that
// MPI_THREAD_SERIALIZED asks.
#include "mpi/channel.h"

#include <mpi.h>
#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

// MPI counts in ints.
enum { LARGEST_MESSAGE = 1 << 30 };

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;

#define LOCKED(call) (pthread_mutex_lock(&lock), (call), (void)pthread_mutex_unlock(&lock))

Channel channel_open(int *argc, char ***argv) {
    int threading = 0;
    MPI_Init_thread(argc, argv, MPI_THREAD_SERIALIZED, &threading);
    if (threading < MPI_THREAD_SERIALIZED) {
        fputs("eac-gpu-mpi: this MPI library was built without support for threads\n", stderr);
        channel_abort(2);
    }
    Channel channel = {0};
    MPI_Comm_rank(MPI_COMM_WORLD, &channel.rank);
    MPI_Comm_size(MPI_COMM_WORLD, &channel.ranks);
    MPI_Comm host = MPI_COMM_NULL;
    MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, channel.rank, MPI_INFO_NULL, &host);
    MPI_Comm_rank(host, &channel.host_rank);
    MPI_Comm_size(host, &channel.host_ranks);
    MPI_Comm_free(&host);
    return channel;
}

void channel_close(void) {
    MPI_Finalize();
}

void channel_abort(int exit_code) {
    LOCKED(MPI_Abort(MPI_COMM_WORLD, exit_code));
    _Exit(exit_code);
}

void channel_pause(unsigned *rounds) {
    enum { EAGER_ROUNDS = 32, LONGEST_MICROSECONDS = 1000 };
    if (*rounds < LONGEST_MICROSECONDS) {
        ++*rounds;
    }
    if (*rounds < EAGER_ROUNDS) {
        sched_yield();
    } else {
        nanosleep(&(struct timespec){.tv_nsec = *rounds * 1000L}, NULL);
    }
}

static void finish(MPI_Request *request) {
    int done = 0;
    for (unsigned rounds = 0; !done; channel_pause(&rounds)) {
        LOCKED(MPI_Request_get_status(*request, &done, MPI_STATUS_IGNORE));
    }
    LOCKED(MPI_Wait(request, MPI_STATUS_IGNORE));
}

static int piece_of(size_t size) {
    return size < LARGEST_MESSAGE ? (int)size : LARGEST_MESSAGE;
}

void channel_send(int rank, Tag tag, const void *bytes, size_t size) {
    for (size_t done = 0; done < size; done += LARGEST_MESSAGE) {
        MPI_Request request = MPI_REQUEST_NULL;
        LOCKED(MPI_Isend((const char *)bytes + done, piece_of(size - done), MPI_BYTE, rank, tag,
                         MPI_COMM_WORLD, &request));
        finish(&request);
    }
}

void channel_receive(int rank, Tag tag, void *bytes, size_t size) {
    for (size_t done = 0; done < size; done += LARGEST_MESSAGE) {
        MPI_Request request = MPI_REQUEST_NULL;
        LOCKED(MPI_Irecv((char *)bytes + done, piece_of(size - done), MPI_BYTE, rank, tag,
                         MPI_COMM_WORLD, &request));
        finish(&request);
    }
}

void channel_send_text(int rank, Tag tag, const char *bytes, size_t size) {
    channel_send(rank, tag, &size, sizeof size);
    channel_send(rank, tag, bytes, size);
}

void channel_receive_text(Job *job, int rank, Tag tag, Text *text) {
    size_t size = 0;
    channel_receive(rank, tag, &size, sizeof size);
    text->count = 0;
    VECTOR_RESERVE(job, *text, size + 1);
    channel_receive(rank, tag, text->items, size);
    text->count = size;
    text_string(job, text);
}

int channel_sender(int rank) {
    int source = rank == ANY_RANK ? MPI_ANY_SOURCE : rank;
    int waiting = 0;
    MPI_Status status;
    LOCKED(MPI_Iprobe(source, TO_ROOT, MPI_COMM_WORLD, &waiting, &status));
    return waiting ? status.MPI_SOURCE : NO_RANK;
}

int channel_highest(int value) {
    int highest = value;
    MPI_Request request = MPI_REQUEST_NULL;
    LOCKED(MPI_Iallreduce(&value, &highest, 1, MPI_INT, MPI_MAX, MPI_COMM_WORLD, &request));
    finish(&request);
    return highest;
}
