// The buffers that one user of a device keeps on it.
#ifndef EAC_DEVICE_WORKSPACE_H
#define EAC_DEVICE_WORKSPACE_H

#include "device/backend.h"

// Set `device`, and zero the rest. Several workspaces may share a device, one call at a time.
typedef struct Workspace {
    Device *device;
    Buffer buffers[BUFFER_COUNT];
    const void *resident; // the library that a batch has left on the device
} Workspace;

// Frees the buffers, and leaves the workspace ready for more.
void workspace_clear(Workspace *workspace);
void workspace_release(Workspace *workspace, enum BufferRole role);

uint64_t workspace_bytes(const Workspace *workspace);

// Grows a buffer to at least `size` bytes. If it grows, only the first `keep` survive.
void workspace_reserve(Job *job, Workspace *workspace, enum BufferRole role, size_t size,
                       size_t keep);

void workspace_write(Job *job, Workspace *workspace, enum BufferRole role, size_t offset,
                     const void *from, size_t size);
void workspace_read(Job *job, const Workspace *workspace, enum BufferRole role, size_t offset,
                    void *to, size_t size);
// The start of a buffer: in place if the host can read it there, or else copied into the job.
const void *workspace_fetch(Job *job, const Workspace *workspace, enum BufferRole role,
                            size_t size);

void workspace_launch(Job *job, Workspace *workspace, enum Kernel kernel, const Launch *launch);

#endif
