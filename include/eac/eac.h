// libeac: reduces terms as interaction nets, on a GPU or on the host.
//
//     eac_session *session = eac_session_new();
//     eac_options options = {.size = sizeof options, .on_result = print_result};
//     eac_load(session, &options, "eac", &source, 1);
//     eac_evaluate(session, &options, terms, term_count);
//     eac_session_free(session);
//
// The library has no global state, never prints and never exits. One thread uses a session at a
// time; separate sessions are independent. All text that it hands out is UTF-8 and ends in NUL.
// Later versions may add values to the enums, and fields to the end of any struct but eac_source.
#ifndef EAC_EAC_H
#define EAC_EAC_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define EAC_API __attribute__((visibility("default")))

// A device, and a set of definitions.
typedef struct eac_session eac_session;

typedef enum eac_status {
    EAC_OK,
    EAC_SYNTAX,
    EAC_SCOPE,
    EAC_STRATIFICATION,
    EAC_TYPE,
    EAC_PROOF,
    EAC_STUCK,
    EAC_LIMIT, // of memory, steps, output or time
    EAC_DEVICE,
    EAC_USAGE, // a bad argument, or an action that the language does not have
    EAC_CANCELLED
} eac_status;

// Text in UTF-8, UTF-16 or Latin-1, with any line ends. The library copies what it keeps.
typedef struct eac_source {
    const char *name;
    const char *bytes;
    size_t length;
} eac_source;

typedef enum eac_severity { EAC_ERROR, EAC_WARNING, EAC_NOTE } eac_severity;

// The limits that eac_options sets with max_memory, max_steps, max_output and timeout.
typedef enum eac_limit {
    EAC_LIMIT_NONE,
    EAC_LIMIT_MEMORY,
    EAC_LIMIT_STEPS,
    EAC_LIMIT_OUTPUT,
    EAC_LIMIT_TIME
} eac_limit;

// Quoted text is as the source has it: pass it through eac_escape before showing it.
typedef struct eac_diagnostic {
    const struct eac_diagnostic *next;
    eac_severity severity;
    const char *message;
    const char *heading;   // the message after its place: "file:line:column: message"
    const char *hint;      // may be NULL
    const char *file;      // NULL if there is no place, and then the next five are zero
    uint64_t line, column; // both from 1; columns count characters
    const char *excerpt;   // that line, cut short if it is long
    size_t mark_offset;    // the bytes of the excerpt to point at
    size_t mark_length;
    eac_limit limit; // the one that was reached, if an option can raise it
    bool unfinished; // a syntax error of a text that ends too soon, so more of it may mend it
} eac_diagnostic;

typedef struct eac_stats {
    uint64_t interactions; // or the host evaluator's steps
    uint64_t phases;
    uint64_t redexes; // waiting after the latest phase; in a result, the most there ever were
    uint64_t nodes;   // in use after the latest phase
    uint64_t peak_bytes;
    double parse_seconds, compile_seconds, transfer_seconds, reduce_seconds, readback_seconds;
    uint64_t wide_interactions; // those done while there was enough work at once for a GPU to beat
                                // a core
    double narrow_seconds;      // spent on a GPU with too little work at once for it to gain
} eac_stats;

typedef enum eac_engine { EAC_ENGINE_NONE, EAC_ENGINE_NET, EAC_ENGINE_HOST } eac_engine;

// What became of one term, definition or proof file. Valid until the callback returns.
typedef struct eac_result {
    eac_status status;
    uint64_t index;   // its place in the input, from 0
    const char *name; // the definition's or the proof file's; otherwise NULL
    uint64_t line;    // its line in a stream or a source; otherwise 0
    const char *text; // never NULL; empty after a failure
    size_t length;
    const eac_diagnostic *diagnostics; // after a failure, the cause; then any warnings
    eac_engine engine;
    const eac_diagnostic *host_reason; // NULL, or why the host took the place of a net
    const char *device;                // "cpu", "cuda:0": where it finished; NULL if nothing ran
    const eac_stats *stats;
    bool more; // another result follows at once, so buffered output need not be flushed yet
} eac_result;

// What a result's text is to be.
typedef enum eac_action {
    EAC_NORMALIZE,         // the β-normal form with boxes erased, by a net on the device
    EAC_NORMALIZE_BY_NEED, // the same, by the host's call-by-need evaluator
    EAC_NORMALIZE_BOXES,   // the exact normal form, boxes kept, by the host's term rewriter
    EAC_CHECK,             // a verdict in words; `engine` says what would evaluate the term
    EAC_SHOW_TERM,         // the term, with its definitions written out
    EAC_SHOW_TYPE,         // its type (EA-TT)
    EAC_ERASE_TYPES,       // an EAC program that computes it (EA-TT)
    EAC_INFER_BOXES,       // a stratified EAC term with the same normal form
    EAC_DRAW_NET           // its net before reduction, for Graphviz
} eac_action;

enum eac_flag {
    EAC_CANONICAL = 1, // print as `[a] [b] (a b)`, whatever the input's notation
    EAC_DECODE = 2,    // print Church numerals, booleans and lists as 9, true and [1, 2]
    EAC_UNCHECKED = 4, // eac_load: skip the stratification check, so that nothing is proved
    EAC_ELSA_JSON = 8, // eac_check_proofs: the text is elsa's JSON report, after a failure too
    EAC_TIMED = 16,    // time each stage, and find how wide a net could be, at a small cost
    // eac_load, eac_add_definitions: give no warning of a refused EA-TT definition
    EAC_QUIET_REFUSALS = 32,
    // The same two: fail if a new definition is refused. But one that only lacks a name is kept,
    // with a warning, unless it would replace one that works.
    EAC_INTERACTIVE = 64
};

// Set `size` to sizeof(eac_options). Zero is the default for all the rest.
typedef struct eac_options {
    size_t size;
    eac_action action;
    uint32_t flags;

    uint64_t max_memory; // bytes for the call; default: most of what is free
    uint64_t max_steps;  // for each term; default: none, unless the term may diverge
    uint64_t max_output; // bytes for each term; default: 1 GiB
    double timeout;      // seconds for each term; default: none, but 10 for a proof file

    uint64_t skip;       // terms to pass over at the start of the input
    uint64_t first_line; // the number of a stream's first line; default: 1

    // These are called one at a time, perhaps on the library's threads, and may call nothing on the
    // session but eac_cancel. Results come in input order; returning false cancels the call.
    bool (*on_result)(void *user, const eac_result *result);
    void (*on_phase)(void *user, const eac_stats *so_far);           // progress of a large net
    void (*on_step)(void *user, const char *rule, const char *term); // traces the term rewriter
    void *user;
} eac_options;

EAC_API const char *eac_version(void);
// The back ends and CUDA architectures that are built in, as one line.
EAC_API const char *eac_backends(void);
// The status in one word: "ok", "syntax", …
EAC_API const char *eac_status_name(eac_status status);
// The path's extension in lower case (".eac", ".fmc", ".lam", ".ult", ".ac", ".eatt", ".lc"), or
// NULL if it is that of no language.
EAC_API const char *eac_language_of(const char *path);

typedef enum eac_escaping {
    EAC_ESCAPE_TERMINAL, // control characters but tabs, and bytes that are not UTF-8, as in \x1b
    EAC_ESCAPE_JSON      // a JSON string, with its quotes
} eac_escaping;

// Gives the escaped text to `write`, in pieces of whole characters that do not end in NUL.
EAC_API void eac_escape(eac_escaping escaping, const char *text, size_t length,
                        void (*write)(void *user, const char *bytes, size_t length), void *user);

// Starts with the device "auto" and no definitions, in EAC. Returns NULL if memory is short.
EAC_API eac_session *eac_session_new(void);
EAC_API void eac_session_free(eac_session *session);

// Why the latest call failed, or its warnings; NULL if there is nothing. Valid until the next call.
EAC_API const eac_diagnostic *eac_diagnostics(const eac_session *session);

// Ends the running call, or else the next one, with EAC_CANCELLED. Safe in any thread or signal
// handler.
EAC_API void eac_cancel(eac_session *session);

// `on_notice` is told when a call is about to be slow for a reason that users cannot see, as when
// OpenCL first compiles the kernels. It may run on any thread, beside another callback.
EAC_API void eac_set_notice_callback(eac_session *session,
                                     void (*on_notice)(void *user, const char *message),
                                     void *user);

typedef struct eac_device {
    const char *label; // "cuda:0", "opencl:1", "cpu"
    const char *name;
    bool is_gpu;
    uint32_t compute_units;
    uint64_t memory;
    const char *driver; // its version; empty for "cpu"
} eac_device;

// GPUs first, then other OpenCL devices, then "cpu".
EAC_API eac_status eac_list_devices(eac_session *session,
                                    void (*on_device)(void *user, const eac_device *device),
                                    void *user);
// `device` is a label, a place in the list ("0"), "auto" or "auto:N": start on the host, and move
// wide work to the first GPU or to device N. With `threads` 0, every core is used.
EAC_API eac_status eac_use_device(eac_session *session, const char *device, uint32_t threads);
// Runs terms of known value through every kernel, with a named result for each check.
EAC_API eac_status eac_self_test(eac_session *session, const eac_options *options);

// Replaces the definitions, with none if it fails. `language` is "eac", "fmc", "lam", "lambda",
// "ult", "ac", "eatt", or an extension. A source that holds one bare term defines `main`.
// It succeeds though some definitions are refused; in EA-TT, eac_diagnostics then warns of each.
EAC_API eac_status eac_load(eac_session *session, const eac_options *options, const char *language,
                            const eac_source *sources, size_t count);
// The same, but keeps the earlier definitions whose names these do not take, and changes nothing if
// it fails. `language` may be NULL for the session's. Another language starts afresh, with a
// warning. The earlier sources are read again, so it takes as long as loading them all.
EAC_API eac_status eac_add_definitions(eac_session *session, const eac_options *options,
                                       const char *language, const eac_source *sources,
                                       size_t count);
// The definitions' names, in the order that they were first defined.
EAC_API eac_status eac_list_definitions(eac_session *session,
                                        void (*on_name)(void *user, const char *name), void *user);

// These four return EAC_OK once every result has been given: each result has a status of its own.
// Many terms in one call share the device's launches, and are far faster than a call for each.
EAC_API eac_status eac_evaluate(eac_session *session, const eac_options *options,
                                const char *const *terms, size_t count);
// The definition of that name, or every definition if `name` is NULL.
EAC_API eac_status eac_evaluate_definitions(eac_session *session, const eac_options *options,
                                            const char *name);
// A term a line, but for blank and comment lines, in constant memory. `read` gives up to `size`
// bytes and returns how many: 0 at the end, or -1 to cancel. It should wait only if it has none, as
// read(2) does. It may run while another callback does.
EAC_API eac_status eac_evaluate_stream(eac_session *session, const eac_options *options,
                                       const char *name,
                                       ptrdiff_t (*read)(void *stream, char *bytes, size_t size),
                                       void *stream);
// Checks elsa files side by side, each on its own. The text is "OK a, b."
EAC_API eac_status eac_check_proofs(eac_session *session, const eac_options *options,
                                    const eac_source *files, size_t count);

// These two are for a program that spreads a batch over several processes.

// Reads a stream as eac_evaluate_stream does, but evaluates nothing: a result's text is the term's
// line, in UTF-8. Both `read` and on_result are called on the caller's thread.
EAC_API eac_status eac_split_stream(eac_session *session, const eac_options *options,
                                    const char *name,
                                    ptrdiff_t (*read)(void *stream, char *bytes, size_t size),
                                    void *stream);
// Makes the session's default for the host's memory an equal share among so many processes. Returns
// the threads that its share of a CPU quota and its affinity mask allow, for eac_use_device.
// `session` may be NULL, to ask only that.
EAC_API uint32_t eac_share_host(eac_session *session, uint32_t processes);

#ifdef __cplusplus
}
#endif

#endif
