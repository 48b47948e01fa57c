#include "base/source.h"

Position source_position(const Source *source, uint32_t offset) {
    Position position = {source->first_line, 1};
    for (uint32_t i = 0; i < offset && i < source->length; i++) {
        if (source->text[i] == '\n') {
            position.line++;
            position.column = 1;
        } else if (!is_utf8_continuation(source->text[i])) {
            position.column++;
        }
    }
    return position;
}
