#include "cli/files.h"

#include "cli/interrupt.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <inttypes.h>
#include <limits.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/stat.h>
#include <unistd.h>

enum { FIRST_CAPACITY = 4096, PIPE_SIZE = 1 << 20 };

static int out_of_memory(Output *errors) {
    return complain(errors, EXIT_LIMIT, "out of memory", options_limit_advice(EAC_LIMIT_MEMORY),
                    NULL);
}

int stream_open(Stream *stream, const char *path, Output *errors) {
    bool standard = strcmp(path, "-") == 0;
    *stream = (Stream){.name = standard ? "<stdin>" : path,
                       .descriptor = standard ? STDIN_FILENO : open(path, O_RDONLY | O_CLOEXEC)};
    struct stat status;
    if (stream->descriptor < 0 || fstat(stream->descriptor, &status) != 0) {
        stream->error = errno;
    } else if (S_ISDIR(status.st_mode)) {
        stream->error = EISDIR;
    } else if (S_ISREG(status.st_mode)) {
        stream->size = (uint64_t)status.st_size;
    } else if (S_ISFIFO(status.st_mode)) {
        // A GPU is given only as many terms at a time as one read brings.
        (void)fcntl(stream->descriptor, F_SETPIPE_SZ, PIPE_SIZE);
    }
    return stream->error ? stream_close(stream, errors) : 0;
}

bool stream_wait(const Stream *stream, int milliseconds) {
    return poll(&(struct pollfd){.fd = stream->descriptor, .events = POLLIN}, 1, milliseconds) > 0;
}

// A pipe gives little at a time, so this reads again for as long as more is ready.
ptrdiff_t stream_read(void *stream, char *bytes, size_t size) {
    Stream *input = stream;
    size_t total = 0;
    while (total < size && (!total || stream_wait(input, 0))) {
        ssize_t length = read(input->descriptor, bytes + total, size - total);
        if (length > 0) {
            total += (size_t)length;
        } else if (length == 0 || total) {
            break;
        } else if (errno == EAGAIN) {
            stream_wait(input, -1);
        } else if (errno != EINTR) {
            input->error = errno;
            return -1;
        }
    }
    input->position += total;
    return (ptrdiff_t)total;
}

int stream_close(Stream *stream, Output *errors) {
    if (stream->descriptor > STDIN_FILENO) {
        close(stream->descriptor);
    }
    if (stream->error == EISDIR) {
        return complain(errors, EXIT_USAGE, stream->name,
                        " is a directory; name the files in it instead", NULL);
    }
    return stream->error ? complain(errors, EXIT_USAGE, "cannot read ", stream->name, ": ",
                                    strerror(stream->error), NULL)
                         : 0;
}

// Sets `*bytes` even if it fails.
static int read_whole(Stream *stream, uint64_t most, char **bytes, size_t *length, Output *errors) {
    size_t capacity = 0;
    for (ptrdiff_t more = 1; more > 0; *length += more > 0 ? (size_t)more : 0) {
        if (stream->size > INT32_MAX || *length > INT32_MAX) {
            return complain(errors, EXIT_LIMIT, stream->name,
                            " is larger than 2 GiB; many terms can be given with --batch", NULL);
        }
        if (most && (stream->size > most || *length > most)) {
            return out_of_memory(errors);
        }
        if (*length == capacity) {
            capacity = capacity ? 2 * capacity : stream->size + FIRST_CAPACITY;
            char *grown = realloc(*bytes, capacity);
            if (!grown) {
                return out_of_memory(errors);
            }
            *bytes = grown;
        }
        more = stream_read(stream, *bytes + *length, capacity - *length);
    }
    return 0;
}

static int add_source(Operands *operands, const char *path, const Options *options,
                      Output *errors) {
    Stream stream;
    int failure = stream_open(&stream, path, errors);
    if (failure) {
        return failure;
    }
    char *name = strdup(stream.name);
    char *bytes = NULL;
    size_t length = 0;
    failure = name ? read_whole(&stream, options->library.max_memory, &bytes, &length, errors)
                   : out_of_memory(errors);
    int closing = stream_close(&stream, errors);
    if (failure || closing) {
        free(name);
        free(bytes);
        return failure ? failure : closing;
    }
    operands->sources[operands->count++] = (eac_source){name, bytes, length};
    return 0;
}

static int add_sources(Operands *operands, Strings paths, const Options *options, Output *errors) {
    operands->sources = calloc(paths.count + 1, sizeof *operands->sources);
    if (!operands->sources) {
        return out_of_memory(errors);
    }
    int worst = 0;
    for (size_t i = 0; i < paths.count; i++) {
        int failure = add_source(operands, paths.items[i], options, errors);
        worst = failure > worst ? failure : worst;
    }
    return worst;
}

static bool operand_is_name(const Options *options) {
    if (options->operands.count != 1 || options->command == COMMAND_REPL || options->terms.count ||
        options->batch || options->all ||
        (options->language && strcmp(options->language, "eac") != 0)) {
        return false;
    }
    const char *operand = options->operands.items[0];
    struct stat status;
    return strcmp(operand, "-") != 0 && !strchr(operand, '/') && !eac_language_of(operand) &&
           lstat(operand, &status) != 0;
}

static int add_folder(Operands *operands, const Options *options, Output *errors) {
    glob_t found = {0};
    int outcome = glob("*.[eE][aA][cC]", GLOB_MARK, NULL, &found);
    Strings paths = {(const char **)calloc(found.gl_pathc + 1, sizeof(char *)), 0};
    for (size_t i = 0; paths.items && i < found.gl_pathc; i++) {
        if (!strchr(found.gl_pathv[i], '/')) {
            paths.items[paths.count++] = found.gl_pathv[i];
        }
    }
    int failure = 0;
    if (outcome == GLOB_NOSPACE || !paths.items) {
        failure = out_of_memory(errors);
    } else if (paths.count) {
        failure = add_sources(operands, paths, options, errors);
    } else {
        failure = complain(errors, EXIT_USAGE, "there is no file ", operands->name,
                           ", and no .eac file here to define it; for a term, use -x", NULL);
    }
    free((void *)paths.items);
    globfree(&found);
    return failure;
}

static int choose_language(Operands *operands, const Options *options, Output *errors) {
    const char *language = options->language;
    const char *first = NULL;
    size_t standard_inputs =
        options->command == COMMAND_REPL || (options->batch && strcmp(options->batch, "-") == 0);
    for (size_t i = 0; i < options->operands.count; i++) {
        const char *path = options->operands.items[i];
        const char *extension = options->language ? NULL : eac_language_of(path);
        standard_inputs += strcmp(path, "-") == 0;
        if (extension && !first) {
            first = path;
            language = extension;
        } else if (extension && strcmp(extension, language) != 0) {
            return complain(errors, EXIT_USAGE, first, " and ", path,
                            " are in different languages; give them in separate runs", NULL);
        }
    }
    if (standard_inputs > 1) {
        return complain(errors, EXIT_USAGE, "standard input can be read only once", NULL);
    }
    language = language ? language : eac_language_of(options->batch);
    operands->language = language ? language : "eac";
    if (strcmp(operands->language, "elsa") != 0 && strcmp(operands->language, ".lc") != 0) {
        return 0;
    }
    operands->language = NULL;
    eac_action action = options->library.action;
    if (options->command == COMMAND_REPL || options->terms.count || options->batch ||
        options->all || options->sectioned || options->trace || options->dot || options->profile ||
        options->library.skip || (action != EAC_NORMALIZE && action != EAC_CHECK)) {
        return complain(errors, EXIT_USAGE,
                        "elsa proofs are checked, not evaluated; for λ-terms, use --lang lambda",
                        NULL);
    }
    return 0;
}

int operands_read(Operands *operands, const Options *options, Output *errors) {
    *operands = (Operands){.language = "eac"};
    if (operand_is_name(options)) {
        operands->name = options->operands.items[0];
        return add_folder(operands, options, errors);
    }
    int failure = choose_language(operands, options, errors);
    return failure ? failure : add_sources(operands, options->operands, options, errors);
}

void operands_free(Operands *operands) {
    for (size_t i = 0; i < operands->count; i++) {
        free((void *)operands->sources[i].name);
        free((void *)operands->sources[i].bytes);
    }
    free(operands->sources);
}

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
