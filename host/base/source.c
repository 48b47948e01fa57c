#include "base/source.h"

uint64_t source_line(const Source *source, uint32_t offset) {
    uint32_t end = offset < source->length ? offset : source->length;
    uint32_t entry = source->line_index ? end / LINE_INDEX_BYTES : 0;
    uint64_t line = source->first_line + (entry ? source->line_index[entry] : 0);
    for (uint32_t i = entry * LINE_INDEX_BYTES; i < end; i++) {
        line += source->text[i] == '\n';
    }
    return line;
}

Position source_position(const Source *source, uint32_t offset) {
    Position position = {source_line(source, offset), 1};
    uint32_t i = offset < source->length ? offset : source->length;
    for (; i && source->text[i - 1] != '\n'; i--) {
        position.column += !is_utf8_continuation(source->text[i - 1]);
    }
    return position;
}
