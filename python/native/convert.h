// Values between Python and the library. Each function that fails has set an exception.
#ifndef EAC_PYTHON_CONVERT_H
#define EAC_PYTHON_CONVERT_H

#include <Python.h>

#include "call.h"

// Fills in the call's terms from a tuple of str, or its sources from a tuple of (name, bytes).
// They borrow from the tuple, and the caller frees their array with PyMem_Free.
bool convert_terms(PyObject *tuple, Call *call);
bool convert_sources(PyObject *tuple, Call *call);

// A tuple, each of whose items is a tuple of a Diagnostic's fields.
PyObject *convert_diagnostics(const eac_diagnostic *list);

// A list of instances of `type`, for some of the results. `terms` is the call's tuple, or NULL.
typedef struct ResultRange {
    const Outbox *outbox;
    size_t start;
    size_t end;
} ResultRange;
PyObject *convert_results(ResultRange range, PyObject *type, PyObject *terms, PyObject *decode);

PyObject *convert_device(const eac_device *device);

#endif
