#include "cli/destination.h"

#include "cli/interrupt.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

// Closes the descriptor. Returns 0 or an errno.
static int write_and_close(int descriptor, Printer *print, const void *context) {
    Output output;
    output_open(&output, descriptor);
    print(&output, context);
    output_flush(&output);
    int closing = close(descriptor) == 0 ? 0 : errno;
    return output.error ? output.error : closing;
}

// Writes beside `path`, and renames. Returns 0 or an errno.
static int replace_file(const char *path, mode_t mode, Printer *print, const void *context) {
    const char *slash = strrchr(path, '/');
    char temporary[PATH_MAX];
    if (snprintf(temporary, sizeof temporary, "%.*s.eac-gpu-XXXXXX",
                 slash ? (int)(slash + 1 - path) : 0, path) >= PATH_MAX) {
        return ENAMETOOLONG;
    }
    int descriptor = mkostemp(temporary, O_CLOEXEC);
    if (descriptor < 0) {
        return errno;
    }
    (void)fchmod(descriptor, mode);
    int error = write_and_close(descriptor, print, context);
    if (!error && rename(temporary, path) != 0) {
        error = errno;
    }
    if (error) {
        unlink(temporary);
    }
    return error;
}

static bool is_open_as(const struct stat *file, int descriptor) {
    struct stat other;
    return fstat(descriptor, &other) == 0 && other.st_dev == file->st_dev &&
           other.st_ino == file->st_ino;
}

// A device, a pipe or one of our standard outputs can only be added to.
static bool is_replaceable(const struct stat *file) {
    return S_ISREG(file->st_mode) && !is_open_as(file, STDOUT_FILENO) &&
           !is_open_as(file, STDERR_FILENO);
}

static int cannot_write(const char *path, int error, Output *errors) {
    return complain(errors, EXIT_USAGE, "cannot write ", path, ": ", strerror(error), NULL);
}

int file_write(const char *path, Printer *print, const void *context, Output *errors) {
    struct stat status;
    bool exists = stat(path, &status) == 0;
    int error = 0;
    if (exists && !is_replaceable(&status)) {
        int descriptor = open(path, O_WRONLY | O_APPEND | O_CLOEXEC);
        error = descriptor < 0 ? errno : write_and_close(descriptor, print, context);
    } else if (exists && access(path, W_OK) != 0) {
        error = errno;
    } else {
        mode_t mask = umask(0);
        umask(mask);
        char target[PATH_MAX];
        interrupt_defer();
        error = replace_file(exists && realpath(path, target) ? target : path,
                             exists ? status.st_mode & ACCESSPERMS : DEFFILEMODE & ~mask, print,
                             context);
        interrupt_allow();
    }
    return error ? cannot_write(path, error, errors) : 0;
}

// `path` may be NULL, or "-" for standard input.
static bool names_file(const char *path, int descriptor) {
    struct stat file;
    return path && (strcmp(path, "-") == 0 ? fstat(STDIN_FILENO, &file) : stat(path, &file)) == 0 &&
           S_ISREG(file.st_mode) && is_open_as(&file, descriptor);
}

static bool is_in_use(int descriptor, const Options *options, const Operands *operands) {
    bool used =
        names_file(options->batch, descriptor) || names_file(options->profile, descriptor) ||
        (options->dot && strcmp(options->dot, "-") != 0 && names_file(options->dot, descriptor));
    for (size_t i = 0; i < options->operands.count; i++) {
        used |= names_file(options->operands.items[i], descriptor);
    }
    for (size_t i = 0; operands->name && i < operands->count; i++) {
        used |= names_file(operands->sources[i].name, descriptor);
    }
    return used;
}

// Finds where the file's whole lines end. If it has any, their number must be that of --skip.
static int find_resumption(const Options *options, off_t *end, Output *errors) {
    Stream stream;
    int failure = stream_open(&stream, options->output, errors);
    if (failure) {
        return failure;
    }
    uint64_t lines = 0;
    char bytes[OUTPUT_SIZE];
    off_t start = 0;
    for (ptrdiff_t length; (length = stream_read(&stream, bytes, sizeof bytes)) > 0;
         start += length) {
        for (ptrdiff_t i = 0; i < length; i++) {
            lines += bytes[i] == '\n';
            *end = bytes[i] == '\n' ? start + i + 1 : *end;
        }
    }
    failure = stream_close(&stream, errors);
    if (failure || !lines || lines == options->library.skip) {
        return failure;
    }
    char count[24];
    (void)snprintf(count, sizeof count, "%" PRIu64, lines);
    return complain(errors, EXIT_USAGE, options->output, " ends after line ", count,
                    "; go on from there with --skip ", count, ", or name a new file", NULL);
}

int results_open(Output *results, const Options *options, const Operands *operands,
                 Output *errors) {
    const char *path = options->output;
    if (!path) {
        return 0;
    }
    assert(!results->count);
    int descriptor = open(path, O_WRONLY | O_CREAT | O_APPEND | O_CLOEXEC, DEFFILEMODE);
    if (descriptor < 0) {
        return cannot_write(path, errno, errors);
    }
    struct stat status;
    bool is_stale = fstat(descriptor, &status) == 0 && status.st_size && is_replaceable(&status);
    off_t kept_bytes = 0;
    int failure = 0;
    if (is_in_use(descriptor, options, operands)) {
        failure = complain(errors, EXIT_USAGE, "this run already uses ", path,
                           "; give --output another file", NULL);
    } else if (is_stale && options->library.skip) {
        failure = find_resumption(options, &kept_bytes, errors);
    }
    if (failure) {
        close(descriptor);
        return failure;
    }
    output_open_results(results, descriptor);
    results->path = path;
    results->is_stale = is_stale;
    results->kept_bytes = kept_bytes;
    return 0;
}
