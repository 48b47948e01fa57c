#include "cli/input.h"

#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <poll.h>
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
