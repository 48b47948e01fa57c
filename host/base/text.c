#include "base/text.h"

#include <stdarg.h>
#include <stdio.h>

void text_format(Job *job, Text *text, const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(NULL, 0, format, arguments);
    va_end(arguments);
    if (length <= 0) {
        return;
    }
    VECTOR_RESERVE(job, *text, (size_t)length + 1);
    va_start(arguments, format);
    (void)vsnprintf(text->items + text->count, (size_t)length + 1, format, arguments);
    va_end(arguments);
    text->count += (size_t)length;
}

const char *text_string(Job *job, Text *text) {
    VECTOR_RESERVE(job, *text, 1);
    text->items[text->count] = '\0';
    return text->items;
}
