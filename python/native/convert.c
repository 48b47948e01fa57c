#include "convert.h"

bool convert_terms(PyObject *tuple, Call *call) {
    call->count = (size_t)PyTuple_Size(tuple);
    call->terms = PyMem_New(const char *, call->count);
    if (!call->terms) {
        PyErr_NoMemory();
        return false;
    }
    for (size_t i = 0; i < call->count; i++) {
        Py_ssize_t length = 0;
        const char *text = PyUnicode_AsUTF8AndSize(PyTuple_GetItem(tuple, (Py_ssize_t)i), &length);
        if (!text && !PyErr_ExceptionMatches(PyExc_UnicodeError)) {
            return false;
        }
        PyErr_Clear();
        call->terms[i] = !text                                ? term_with_surrogate
                         : memchr(text, '\0', (size_t)length) ? term_with_nul
                                                              : text;
    }
    return true;
}

bool convert_sources(PyObject *tuple, Call *call) {
    call->count = (size_t)PyTuple_Size(tuple);
    call->sources = PyMem_New(eac_source, call->count);
    if (!call->sources) {
        PyErr_NoMemory();
        return false;
    }
    for (size_t i = 0; i < call->count; i++) {
        eac_source *source = &call->sources[i];
        Py_ssize_t length = 0;
        if (!PyArg_ParseTuple(PyTuple_GetItem(tuple, (Py_ssize_t)i), "yy#", &source->name,
                              &source->bytes, &length)) {
            return false;
        }
        source->length = (size_t)length;
    }
    return true;
}

// A file's name and a Formality-Core string may hold any bytes.
static PyObject *text_of(const char *bytes, size_t length) {
    return PyUnicode_DecodeUTF8(bytes, (Py_ssize_t)length, "replace");
}

static PyObject *text_or_none(const char *text) {
    return text ? text_of(text, strlen(text)) : Py_NewRef(Py_None);
}

static PyObject *convert_diagnostic(const eac_diagnostic *diagnostic) {
    static const char *const severities[] = {
        [EAC_ERROR] = "error", [EAC_WARNING] = "warning", [EAC_NOTE] = "note"};
    static const char *const limits[] = {[EAC_LIMIT_MEMORY] = "max_memory",
                                         [EAC_LIMIT_STEPS] = "max_steps",
                                         [EAC_LIMIT_OUTPUT] = "max_output",
                                         [EAC_LIMIT_TIME] = "timeout"};
    const char *excerpt = diagnostic->excerpt ? diagnostic->excerpt : "";
    const char *mark = excerpt + diagnostic->mark_offset;
    return Py_BuildValue(
        "sNNNKKz(NNN)", severities[diagnostic->severity], text_or_none(diagnostic->message),
        text_or_none(diagnostic->hint), text_or_none(diagnostic->file),
        (unsigned long long)diagnostic->line, (unsigned long long)diagnostic->column,
        limits[diagnostic->limit], text_of(excerpt, diagnostic->mark_offset),
        text_of(mark, diagnostic->mark_length), text_or_none(mark + diagnostic->mark_length));
}

PyObject *convert_diagnostics(const eac_diagnostic *list) {
    Py_ssize_t count = 0;
    for (const eac_diagnostic *each = list; each; each = each->next) {
        count++;
    }
    PyObject *tuple = PyTuple_New(count);
    for (Py_ssize_t i = 0; tuple && list; i++, list = list->next) {
        PyObject *fields = convert_diagnostic(list);
        if (!fields || PyTuple_SetItem(tuple, i, fields) != 0) {
            Py_CLEAR(tuple);
        }
    }
    return tuple;
}

// Most results end as the one before them did, and share its tuple.
static PyObject *outcome_of(const SavedResult *result, const SavedResult *previous,
                            PyObject *shared, PyObject *decode) {
    static const char *const engines[] = {[EAC_ENGINE_NET] = "net", [EAC_ENGINE_HOST] = "host"};
    if (shared && !result->diagnostics && !previous->diagnostics &&
        result->status == previous->status && result->engine == previous->engine &&
        strcmp(result->device, previous->device) == 0) {
        return Py_NewRef(shared);
    }
    return Py_BuildValue("szzNO", eac_status_name(result->status), engines[result->engine],
                         *result->device ? result->device : NULL,
                         convert_diagnostics(result->diagnostics), decode);
}

enum { SLOT_TERM, SLOT_TEXT, SLOT_OUTCOME, SLOT_STATS, SLOT_COUNT };

// Running a constructor in Python would cost more than a small term does, so the slots are set
// here.
static PyObject *new_result(PyObject *type, PyObject *const names[SLOT_COUNT],
                            PyObject *const values[SLOT_COUNT]) {
    PyObject *result = PyType_GenericAlloc((PyTypeObject *)type, 0);
    for (size_t i = 0; i < SLOT_COUNT; i++) {
        if (result && (!values[i] || PyObject_SetAttr(result, names[i], values[i]) != 0)) {
            Py_CLEAR(result);
        }
        Py_XDECREF(values[i]);
    }
    if (result) {
        // It is in no cycle, and the collector would double the time that a long list takes.
        PyObject_GC_UnTrack(result);
    }
    return result;
}

PyObject *convert_results(ResultRange range, PyObject *type, PyObject *terms, PyObject *decode) {
    static const char *const slots[SLOT_COUNT] = {"term", "text", "_outcome", "_stats"};
    PyObject *list = PyList_New((Py_ssize_t)(range.end - range.start));
    PyObject *names[SLOT_COUNT];
    for (size_t i = 0; i < SLOT_COUNT; i++) {
        names[i] = PyUnicode_InternFromString(slots[i]);
        if (!names[i]) {
            Py_CLEAR(list);
        }
    }
    PyObject *outcome = NULL; // the latest result keeps it alive
    for (size_t i = range.start; list && i < range.end; i++) {
        const SavedResult *saved = &range.outbox->results[i];
        const char *name = range.outbox->bytes + saved->start;
        outcome = outcome_of(saved, saved - (i > 0), outcome, decode);
        PyObject *values[SLOT_COUNT] = {
            terms ? Py_NewRef(PyTuple_GetItem(terms, (Py_ssize_t)saved->index))
                  : text_of(name, saved->name_length),
            text_of(name + saved->name_length, saved->text_length), outcome,
            PyBytes_FromStringAndSize((const char *)&saved->stats, sizeof saved->stats)};
        PyObject *result = new_result(type, names, values);
        if (!result || PyList_SetItem(list, (Py_ssize_t)(i - range.start), result) != 0) {
            Py_CLEAR(list);
        }
    }
    for (size_t i = 0; i < SLOT_COUNT; i++) {
        Py_XDECREF(names[i]);
    }
    return list;
}

PyObject *convert_device(const eac_device *device) {
    return Py_BuildValue("sNNOIK", device->label, text_or_none(device->name),
                         text_or_none(device->driver), device->is_gpu ? Py_True : Py_False,
                         device->compute_units, (unsigned long long)device->memory);
}
