#include "lang/lambda/words.h"

// clang-format off
const ByteClasses lambda_classes = {
    COMMON_BYTE_CLASSES, ['\v'] = BYTE_SPACE, ['\f'] = BYTE_SPACE,
    ['0' ... '9'] = BYTE_NAME, ['_'] = BYTE_NAME, ['\''] = BYTE_NAME, [0x80 ... 0xFF] = BYTE_UNICODE,
    ['+'] = BYTE_NAME, ['*'] = BYTE_NAME, ['%'] = BYTE_NAME, ['^'] = BYTE_NAME, ['&'] = BYTE_NAME,
    ['<'] = BYTE_NAME, ['>'] = BYTE_NAME, ['?'] = BYTE_NAME, ['!'] = BYTE_NAME, ['~'] = BYTE_NAME,
    ['-'] = BYTE_DOUBLED_COMMENT, ['#'] = BYTE_COMMENT, ['{'] = BYTE_BLOCK_COMMENT,
    ['/'] = BYTE_DOUBLED_COMMENT | BYTE_BLOCK_COMMENT,
};
// clang-format on

// Symbols such as ¬ and ∧ are letters here. λ, →, punctuation and what is invisible are not.
bool lambda_is_letter(uint32_t code_point) {
    if (code_point == U'λ' || code_point == 0x1D706 || code_point == U'→') {
        return false;
    }
    return scanner_is_letter(code_point) || code_point == U'¬' ||
           (code_point >= 0xC0 && (code_point < 0x2000 || code_point > 0x207F) &&
            (code_point < 0xF000 || code_point > 0xFFFF));
}

static bool is_comparison(Name word) {
    return word.length == 2 && word.text[1] == '=' && strchr("=<>!/", word.text[0]);
}

Name lambda_word_slowly(const Scanner *in, Name start) {
    if (is_comparison((Name){start.text, 2})) {
        return (Name){start.text, 2};
    }
    Scanner rest = *in;
    rest.at = start.text + start.length;
    while ((*rest.at == '-' || *rest.at == '/') && rest.at[1] != rest.at[0] &&
           !scanner_sees(&rest, "->") && !scanner_sees(&rest, "/*")) {
        rest.at++;
        rest.at += scanner_name(&rest).length;
    }
    return (Name){start.text, (uint32_t)(rest.at - start.text)};
}
