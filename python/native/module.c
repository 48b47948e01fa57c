// eac_gpu._native: sessions and calls as capsules, for the package beside it. _native.pyi says what
// each function takes and gives.
#include "convert.h"

#include <unistd.h>

// Few enough to stay in a core's cache, and to be freed before Python's collector looks at them.
enum { RESULTS_AT_A_TIME = 256 };

static const char session_tag[] = "eac_gpu.session";
static const char call_tag[] = "eac_gpu.call";

typedef struct SessionHandle {
    SharedSession shared;
    pid_t process; // a child of it has none of the threads, so must leave all this alone
} SessionHandle;

typedef struct CallHandle {
    Call call;
    pid_t process;
    PyObject *arguments; // keeps the session, and what the call borrows
    PyObject *terms;     // borrowed from those; NULL if it has none
    Outbox taken;
    size_t converted; // of those
} CallHandle;

static bool is_ours(pid_t process) {
    if (process != getpid()) {
        PyErr_SetString(PyExc_RuntimeError,
                        "a session cannot be used after a fork; make one in each process");
    }
    return process == getpid();
}

static void close_handle(SessionHandle *handle) {
    if (handle->process == getpid()) {
        PyThreadState *state = PyEval_SaveThread();
        shared_session_close(&handle->shared);
        PyEval_RestoreThread(state);
    }
}

static void free_session(PyObject *capsule) {
    SessionHandle *handle = PyCapsule_GetPointer(capsule, session_tag);
    close_handle(handle);
    PyMem_Free(handle);
}

static PyObject *open_session(PyObject *module, PyObject *nothing) {
    (void)module, (void)nothing;
    SessionHandle *handle = PyMem_Malloc(sizeof *handle);
    if (!handle || !shared_session_open(&handle->shared)) {
        PyMem_Free(handle);
        return PyErr_NoMemory();
    }
    handle->process = getpid();
    PyObject *capsule = PyCapsule_New(handle, session_tag, free_session);
    if (!capsule) {
        close_handle(handle);
        PyMem_Free(handle);
    }
    return capsule;
}

static PyObject *close_session(PyObject *module, PyObject *capsule) {
    (void)module;
    SessionHandle *handle = PyCapsule_GetPointer(capsule, session_tag);
    if (!handle) {
        return NULL;
    }
    close_handle(handle);
    return Py_NewRef(Py_None);
}

static void free_call(PyObject *capsule) {
    CallHandle *handle = PyCapsule_GetPointer(capsule, call_tag);
    if (handle->process == getpid()) {
        PyThreadState *state = PyEval_SaveThread();
        call_end(&handle->call);
        PyEval_RestoreThread(state);
    }
    outbox_free(&handle->taken);
    PyMem_Free((void *)handle->call.terms);
    PyMem_Free(handle->call.sources);
    Py_XDECREF(handle->arguments);
    PyMem_Free(handle);
}

static bool read_arguments(PyObject *arguments, CallHandle *handle) {
    Call *call = &handle->call;
    PyObject *capsule = NULL;
    PyObject *inputs = NULL;
    const char *function = NULL;
    int action = 0;
    int is_resumable = 0;
    unsigned long long limits[3] = {0};
    if (!PyArg_ParseTuple(arguments, "OszO!(iIKKKdI)p", &capsule, &function, &call->name,
                          &PyTuple_Type, &inputs, &action, &call->options.flags, &limits[0],
                          &limits[1], &limits[2], &call->options.timeout, &call->threads,
                          &is_resumable)) {
        return false;
    }
    call->is_resumable = is_resumable;
    call->options.action = (eac_action)action;
    call->options.max_memory = limits[0];
    call->options.max_steps = limits[1];
    call->options.max_output = limits[2];
    call->body = call_body_named(function);
    if (!call->body) {
        PyErr_Format(PyExc_ValueError, "the library has no function eac_%s", function);
        return false;
    }
    SessionHandle *session = PyCapsule_GetPointer(capsule, session_tag);
    if (!session || !is_ours(session->process)) {
        return false;
    }
    call->shared = &session->shared;
    handle->arguments = Py_NewRef(arguments);
    handle->terms = strcmp(function, "evaluate") == 0 ? inputs : NULL;
    return (handle->terms ? convert_terms : convert_sources)(inputs, call);
}

static PyObject *start(PyObject *module, PyObject *arguments) {
    (void)module;
    CallHandle *handle = PyMem_Calloc(1, sizeof *handle);
    PyObject *capsule = handle ? PyCapsule_New(handle, call_tag, free_call) : NULL;
    if (!capsule) {
        PyMem_Free(handle);
        return PyErr_NoMemory();
    }
    handle->process = getpid();
    if (!read_arguments(arguments, handle)) {
        Py_CLEAR(capsule);
    } else if (!call_start(&handle->call)) {
        Py_CLEAR(capsule);
        PyErr_SetString(PyExc_RuntimeError, "cannot start a thread");
    }
    return capsule;
}

static PyObject *take(PyObject *module, PyObject *arguments) {
    (void)module;
    PyObject *capsule = NULL;
    PyObject *type = NULL;
    PyObject *decode = NULL;
    CallHandle *handle = PyArg_ParseTuple(arguments, "OO!O", &capsule, &PyType_Type, &type, &decode)
                             ? PyCapsule_GetPointer(capsule, call_tag)
                             : NULL;
    if (!handle || !is_ours(handle->process)) {
        return NULL;
    }
    for (bool more = true; more && handle->converted == handle->taken.count;) {
        if (PyErr_CheckSignals() != 0) {
            return NULL;
        }
        PyThreadState *state = PyEval_SaveThread();
        outbox_clear(&handle->taken);
        handle->converted = 0;
        more = call_take(&handle->call, &handle->taken);
        PyEval_RestoreThread(state);
    }
    ResultRange range = {&handle->taken, handle->converted, handle->converted + RESULTS_AT_A_TIME};
    handle->converted = range.end =
        range.end < handle->taken.count ? range.end : handle->taken.count;
    return convert_results(range, type, handle->terms, decode);
}

static PyObject *outcome(PyObject *module, PyObject *capsule) {
    (void)module;
    const CallHandle *handle = PyCapsule_GetPointer(capsule, call_tag);
    if (!handle) {
        return NULL;
    }
    const Call *call = &handle->call;
    assert(call->is_done);
    return call->lacked_memory ? PyErr_NoMemory()
                               : Py_BuildValue("sN", eac_status_name(call->status),
                                               convert_diagnostics(call->diagnostics));
}

typedef struct Listing {
    PyThreadState *state;
    PyObject *list;
} Listing;

static void on_device(void *user, const eac_device *device) {
    Listing *listing = user;
    PyEval_RestoreThread(listing->state);
    PyObject *fields = listing->list ? convert_device(device) : NULL;
    if (!fields || PyList_Append(listing->list, fields) != 0) {
        Py_CLEAR(listing->list);
    }
    Py_XDECREF(fields);
    listing->state = PyEval_SaveThread();
}

static PyObject *list_devices(PyObject *module, PyObject *nothing) {
    (void)module, (void)nothing;
    Listing listing = {.list = PyList_New(0)};
    listing.state = PyEval_SaveThread();
    eac_session *session = eac_session_new();
    eac_status status = eac_list_devices(session, on_device, &listing);
    eac_session_free(session);
    PyEval_RestoreThread(listing.state);
    if (status != EAC_OK) {
        Py_XDECREF(listing.list);
        return PyErr_NoMemory();
    }
    return listing.list;
}

static PyObject *language_of(PyObject *module, PyObject *path) {
    (void)module;
    const char *bytes = PyBytes_AsString(path);
    return bytes ? Py_BuildValue("z", eac_language_of(bytes)) : NULL;
}

static int add_constants(PyObject *module) {
#define CONSTANT(name)                                                                             \
    { #name, EAC_##name }
    static const struct {
        const char *name;
        long value;
    } constants[] = {
        CONSTANT(NORMALIZE), CONSTANT(NORMALIZE_BOXES), CONSTANT(CHECK),  CONSTANT(SHOW_TYPE),
        CONSTANT(DRAW_NET),  CONSTANT(CANONICAL),       CONSTANT(DECODE), CONSTANT(TIMED),
    };
#undef CONSTANT
    for (size_t i = 0; i < sizeof constants / sizeof *constants; i++) {
        if (PyModule_AddIntConstant(module, constants[i].name, constants[i].value) != 0) {
            return -1;
        }
    }
    return PyModule_AddStringConstant(module, "VERSION", eac_version());
}

PyMODINIT_FUNC PyInit__native(void) {
    static PyMethodDef functions[] = {
        {"open_session", open_session, METH_NOARGS, NULL},
        {"close_session", close_session, METH_O, NULL},
        {"start", start, METH_VARARGS, NULL},
        {"take", take, METH_VARARGS, NULL},
        {"outcome", outcome, METH_O, NULL},
        {"list_devices", list_devices, METH_NOARGS, NULL},
        {"language_of", language_of, METH_O, NULL},
        {0},
    };
    static PyModuleDef_Slot slots[] = {{Py_mod_exec, (void *)add_constants}, {0}};
    static PyModuleDef definition = {PyModuleDef_HEAD_INIT, "eac_gpu._native",
                                     .m_methods = functions, .m_slots = slots};
    return PyModuleDef_Init(&definition);
}
