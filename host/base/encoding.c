// The start of the input settles the encoding. After that, runs of plain ASCII are copied in bulk
// and the rest goes a character at a time. A whole file is a stream of one piece.
#include "base/encoding.h"

// Stands for a NUL or half a character. It is ASCII's own substitute, and no language takes it.
enum { DAMAGE = 0x1A };

// ---- Which encoding ----

typedef struct Signature {
    const char *bytes;
    const char *kind;
} Signature;

static const Signature signatures[] = {
    {"\177ELF", "a compiled program"},      {"\211PNG", "a PNG picture"},
    {"\377\330\377", "a JPEG picture"},     {"%PDF-", "a PDF document"},
    {"{\\rtf", "an RTF document"},          {"PK\3\4", "a ZIP archive or an office document"},
    {"\37\213", "compressed with gzip"},    {"\3757zXZ", "compressed with xz"},
    {"(\265/\375", "compressed with zstd"},
};

static bool starts_with(const Decoder *decoder, const char *bytes, size_t size) {
    return decoder->held_count >= size && memcmp(decoder->held, bytes, size) == 0;
}

_Noreturn static void refuse(Job *job, const char *name, const char *kind) {
    job_fail(job, STATUS_USAGE, NO_SPAN, "%s is %s, not plain text", name, kind);
}

static bool has_byte_order_mark(Decoder *decoder) {
    if (starts_with(decoder, "\377\376\0\0", 4) || starts_with(decoder, "\0\0\376\377", 4)) {
        decoder->unit = 4;
    } else if (starts_with(decoder, "\377\376", 2) || starts_with(decoder, "\376\377", 2)) {
        decoder->unit = 2;
    } else if (starts_with(decoder, "\357\273\277", 3)) {
        decoder->unit = 1;
    } else {
        return false;
    }
    decoder->big_endian = decoder->held[0] != 0xFF;
    return true;
}

// Programs are mostly ASCII, so UTF-16 shows as zeros on one side of each pair of bytes.
static bool is_unmarked_utf16(Decoder *decoder) {
    size_t units = decoder->held_count / 2;
    size_t zeros[2] = {0, 0};
    for (size_t i = 0; i < units * 2; i++) {
        zeros[i % 2] += decoder->held[i] == 0;
    }
    size_t high = zeros[0] > zeros[1] ? 0 : 1;
    bool opens_in_ascii = units >= 2 && !decoder->held[high] && !decoder->held[high + 2];
    bool enough = zeros[high] == units || (zeros[high] >= 2 && zeros[high] * 3 >= units);
    if (zeros[high] <= zeros[1 - high] * 2 || !(enough || opens_in_ascii)) {
        return false;
    }
    decoder->unit = 2;
    decoder->big_endian = high == 0;
    return true;
}

// A tenth of random bytes are control characters, and text has next to none.
static bool looks_binary(const Decoder *decoder) {
    size_t controls = 0;
    for (size_t i = 0; i < decoder->held_count; i++) {
        uint8_t byte = decoder->held[i];
        controls += byte < '\t' || (byte > '\r' && byte < ' ');
    }
    return controls >= DECODER_SAMPLE_SIZE / 24;
}

static void choose_encoding(Job *job, Decoder *decoder, const char *name) {
    for (size_t i = 0; i < COUNT_OF(signatures); i++) {
        if (starts_with(decoder, signatures[i].bytes, strlen(signatures[i].bytes))) {
            refuse(job, name, signatures[i].kind);
        }
    }
    if (has_byte_order_mark(decoder) || is_unmarked_utf16(decoder)) {
        return;
    }
    if (looks_binary(decoder)) {
        refuse(job, name, "a binary file");
    }
    decoder->unit = 1;
}

// ---- Reading one character ----

static Character read_legacy(uint8_t byte) {
    // Where Latin-1 has control characters, Windows-1252 has these.
    static const uint16_t windows[32] = {
        0x20AC, DAMAGE, 0x201A, 0x0192, 0x201E, 0x2026, 0x2020, 0x2021, 0x02C6, 0x2030, 0x0160,
        0x2039, 0x0152, DAMAGE, 0x017D, DAMAGE, DAMAGE, 0x2018, 0x2019, 0x201C, 0x201D, 0x2022,
        0x2013, 0x2014, 0x02DC, 0x2122, 0x0161, 0x203A, 0x0153, DAMAGE, 0x017E, 0x0178};
    return (Character){byte >= 0x80 && byte < 0xA0 ? windows[byte - 0x80] : byte, 1};
}

static bool is_scalar(uint32_t code) {
    return code < 0xD800 || (code > 0xDFFF && code <= 0x10FFFF);
}

static Character read_utf8(const uint8_t *bytes, size_t size, bool last) {
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    uint8_t lead = bytes[0];
    if (lead < 0xC2 || lead > 0xF4) {
        return read_legacy(lead);
    }
    uint32_t length = 2U + (lead >= 0xE0) + (lead >= 0xF0);
    uint32_t code = lead & (0x7FU >> length);
    for (uint32_t i = 1; i < length; i++) {
        if (i == size && !last) {
            return (Character){0, 0};
        }
        if (i == size || !is_utf8_continuation((char)bytes[i])) {
            return read_legacy(lead);
        }
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    return code >= smallest[length] && is_scalar(code) ? (Character){code, length}
                                                       : read_legacy(lead);
}

Character encoding_read_utf8(const char *bytes, size_t size) {
    return read_utf8((const uint8_t *)bytes, size, true);
}

static uint32_t read_unit(const Decoder *decoder, const uint8_t *bytes) {
    uint32_t unit = 0;
    for (size_t i = 0; i < decoder->unit; i++) {
        unit = unit << 8 | bytes[decoder->big_endian ? i : decoder->unit - 1 - i];
    }
    return unit;
}

static Character read_wide(const Decoder *decoder, const uint8_t *bytes, size_t size, bool last) {
    Character cut_short = {DAMAGE, last ? (uint32_t)size : 0};
    if (size < decoder->unit) {
        return cut_short;
    }
    uint32_t code = read_unit(decoder, bytes);
    if (decoder->unit == 2 && code >> 10 == 0xD800 >> 10) {
        if (size < 4) {
            return cut_short;
        }
        uint32_t low = read_unit(decoder, bytes + 2);
        if (low >> 10 == 0xDC00 >> 10) {
            return (Character){0x10000 + ((code & 0x3FFU) << 10) + (low & 0x3FFU), 4};
        }
    }
    return (Character){is_scalar(code) ? code : DAMAGE, decoder->unit};
}

// ---- Writing one character ----

static bool is_odd_space(uint32_t code) {
    return code == '\v' || code == '\f' || code == 0x85 || code == 0xA0 || code == 0x1680 ||
           (code >= 0x2000 && code <= 0x200A) || code == 0x2028 || code == 0x2029 ||
           code == 0x202F || code == 0x205F || code == 0x3000;
}

static bool is_invisible(uint32_t code) {
    return code == 0xAD || code == 0x61C || (code >= 0x200B && code <= 0x200F) ||
           (code >= 0x202A && code <= 0x202E) || code == 0x2060 ||
           (code >= 0x2066 && code <= 0x2069) || code == 0xFEFF;
}

static void write_utf8(Job *job, Text *text, uint32_t code) {
    if (code < 0x80) {
        VECTOR_PUSH(job, *text, (char)code);
        return;
    }
    uint32_t trailing = 1U + (code >= 0x800) + (code >= 0x10000);
    VECTOR_PUSH(job, *text, (char)((0xFF80U >> trailing) | (code >> (6 * trailing))));
    while (trailing--) {
        VECTOR_PUSH(job, *text, (char)(0x80U | ((code >> (6 * trailing)) & 0x3FU)));
    }
}

static void write_character(Job *job, Decoder *decoder, Text *text, uint32_t code) {
    bool ends_crlf = code == '\n' && decoder->after_return;
    decoder->after_return = code == '\r';
    if (code == '\r') {
        code = '\n';
    } else if (code == 0) {
        code = DAMAGE;
    } else if (is_odd_space(code)) {
        code = ' ';
    }
    if (!ends_crlf && !is_invisible(code)) {
        write_utf8(job, text, code);
    }
}

// ---- Pieces ----

static bool needs_work(uint8_t byte) {
    return (byte >= 0x80) | (byte == 0) | ((uint8_t)(byte - '\v') <= '\r' - '\v');
}

// The inner loop has no branch, so that the compiler makes vector instructions of it.
static size_t plain_prefix(const uint8_t *bytes, size_t size) {
    enum { STRIDE = 32 };
    size_t count = 0;
    for (; size - count >= STRIDE; count += STRIDE) {
        uint8_t found = 0;
        for (size_t i = 0; i < STRIDE; i++) {
            found |= needs_work(bytes[count + i]);
        }
        if (found) {
            break;
        }
    }
    while (count < size && !needs_work(bytes[count])) {
        count++;
    }
    return count;
}

// Decodes every whole character, and holds what is left. `bytes` may be what was held.
static void decode_piece(Job *job, Decoder *decoder, const uint8_t *bytes, size_t size, bool last,
                         Text *text) {
    while (size) {
        size_t used = decoder->unit == 1 && !decoder->after_return ? plain_prefix(bytes, size) : 0;
        if (used) {
            text_append(job, text, (const char *)bytes, used);
        } else {
            Character character = decoder->unit == 1 ? read_utf8(bytes, size, last)
                                                     : read_wide(decoder, bytes, size, last);
            if (!character.size) {
                memmove(decoder->held, bytes, size);
                break;
            }
            write_character(job, decoder, text, character.code);
            used = character.size;
        }
        bytes += used;
        size -= used;
    }
    decoder->held_count = size;
}

// A whole line is sample enough: whoever typed it is waiting for its result.
static bool sample_is_ready(const Decoder *decoder) {
    size_t count = decoder->held_count;
    return count == DECODER_SAMPLE_SIZE || (count > 1 && (memchr(decoder->held, '\n', count) ||
                                                          memchr(decoder->held, '\r', count)));
}

void encoding_feed(Job *job, Decoder *decoder, const char *name, const void *bytes, size_t size,
                   bool last, Text *text) {
    const uint8_t *next = bytes;
    if (!decoder->unit) {
        for (; size && decoder->held_count < DECODER_SAMPLE_SIZE; size--) {
            decoder->held[decoder->held_count++] = *next++;
        }
        if (!last && !sample_is_ready(decoder)) {
            return;
        }
        choose_encoding(job, decoder, name);
    }
    decode_piece(job, decoder, decoder->held, decoder->held_count, last && !size, text);
    // A character that was cut in two is made whole a byte at a time.
    while (decoder->held_count && size) {
        decoder->held[decoder->held_count++] = *next++;
        size--;
        decode_piece(job, decoder, decoder->held, decoder->held_count, last && !size, text);
    }
    if (size) {
        decode_piece(job, decoder, next, size, last, text);
    }
}

void encoding_check_line(Job *job, const Source *line) {
    const char *damage = memchr(line->text, DAMAGE, line->length);
    if (damage) {
        job_fail(job, STATUS_SYNTAX, (Span){line, (uint32_t)(damage - line->text), 1},
                 "this line holds binary data, not text");
    }
}

void encoding_check_size(Job *job, const char *name, uint64_t size) {
    if (size > ENCODING_MAX_SIZE) {
        job_fail(job, STATUS_LIMIT, NO_SPAN,
                 "%s is too large: a file, or a line of a batch, must be under 2 GiB", name);
    }
}

static const uint32_t *index_lines(Job *job, const Text *text) {
    uint32_t *index = JOB_ARRAY(job, uint32_t, text->count / LINE_INDEX_BYTES + 1);
    uint32_t lines = 0;
    for (size_t i = 0; i < text->count; i++) {
        lines += text->items[i] == '\n';
        if ((i + 1) % LINE_INDEX_BYTES == 0) {
            index[(i + 1) / LINE_INDEX_BYTES] = lines;
        }
    }
    return index;
}

Source encoding_source(Job *job, const char *name, uint64_t first_line, Text text) {
    const uint32_t *line_index = index_lines(job, &text);
    return (Source){name, text_string(job, &text), (uint32_t)text.count, first_line, line_index};
}

Source encoding_decode(Job *job, const char *name, const void *bytes, size_t size) {
    encoding_check_size(job, name, size);
    Text text = {0};
    VECTOR_RESERVE(job, text, size + 1);
    Decoder decoder = {0};
    encoding_feed(job, &decoder, name, bytes, size, true, &text);
    if (decoder.unit == 1 && size && memchr(bytes, 0, size)) {
        refuse(job, name, "a binary file");
    }
    encoding_check_size(job, name, text.count);
    return encoding_source(job, job_copy(job, name, strlen(name) + 1), 1, text);
}
