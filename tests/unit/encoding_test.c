// Each way of saving a text gives the same source, however the input is cut into pieces.
#include "base/encoding.h"
#include "support/testing.h"

typedef struct Sample {
    const char *bytes;
    size_t size;
    const char *expected; // the text, or part of the message
} Sample;

#define SAMPLE(bytes, expected) ((Sample){bytes, sizeof(bytes) - 1, expected})

static const char *decode_in_pieces(Job *job, const char *bytes, size_t size, size_t piece) {
    Decoder decoder = {0};
    Text text = {0};
    for (size_t done = 0; done < size; done += piece) {
        size_t count = size - done < piece ? size - done : piece;
        encoding_feed(job, &decoder, "test", bytes + done, count, false, &text);
    }
    encoding_feed(job, &decoder, "test", NULL, 0, true, &text);
    return text_string(job, &text);
}

static void expect_text(Job *job, Sample sample) {
    Source source = encoding_decode(job, "test", sample.bytes, sample.size);
    assert_string_equal(source.text, sample.expected);
    assert_int_equal(source.length, strlen(sample.expected));
    for (size_t piece = 1; piece <= 7; piece++) {
        assert_string_equal(decode_in_pieces(job, sample.bytes, sample.size, piece),
                            sample.expected);
    }
}

JOB_TEST(reads_each_encoding) {
    expect_text(job, SAMPLE("", ""));
    expect_text(job, SAMPLE("λx.\tx\n→ 😀", "λx.\tx\n→ 😀"));
    expect_text(job, SAMPLE("\357\273\277λx\n", "λx\n"));
    expect_text(job, SAMPLE("\377\376\273\3x\0\r\0\n\0=\330\0\336", "λx\n😀"));
    expect_text(job, SAMPLE("\376\377\3\273\0x\0\n\330=\336\0", "λx\n😀"));
    expect_text(job, SAMPLE("\273\3x\0.\0x\0\n\0", "λx.x\n"));
    expect_text(job, SAMPLE("\3\273\0x\0.\0x\0\n", "λx.x\n"));
    expect_text(job, SAMPLE("\n\0x\0", "\nx"));
    expect_text(job, SAMPLE("\377\376\0\0\273\3\0\0x\0\0\0", "λx"));
    expect_text(job, SAMPLE("\0\0\376\377\0\0\3\273\0\0\0x", "λx"));
    expect_text(job, SAMPLE("-- caf\351 \223x\224\n\351", "-- café “x”\né"));
}

JOB_TEST(evens_out_line_ends_and_spaces) {
    expect_text(job, SAMPLE("a\r\nb\rc\n\r\r\nd", "a\nb\nc\n\n\nd"));
    expect_text(job, SAMPLE("a\u00A0b\u2009c\u3000d\240e\f", "a b c d e "));
    expect_text(job, SAMPLE("a\u200Bb\u00ADc\n\uFEFFd", "abc\nd"));
}

JOB_TEST(gives_only_valid_utf8) {
    expect_text(job, SAMPLE("\300\257 \340\200\257", "À¯ à€¯"));
    expect_text(job, SAMPLE("\355\241\241 \364\241\241\241 \342\241", "í¡¡ ô¡¡¡ â¡"));
    expect_text(job, SAMPLE("\377\376=\330x\0\0\336y", "\32x\32\32"));
}

JOB_TEST(decodes_past_the_sample) {
    Text bytes = {0};
    Text expected = {0};
    for (int line = 0; line < 100; line++) {
        text_format(job, &bytes, "%*sλ→\240x\r\n", line, "");
        text_format(job, &expected, "%*sλ→ x\n", line, "");
    }
    expect_text(job, (Sample){bytes.items, bytes.count, text_string(job, &expected)});
}

JOB_TEST(gives_a_line_as_soon_as_it_ends) {
    Decoder decoder = {0};
    Text text = {0};
    encoding_feed(job, &decoder, "test", "x\r", 2, false, &text);
    assert_string_equal(text_string(job, &text), "x\n");
    encoding_feed(job, &decoder, "test", "\n\351\n", 3, false, &text);
    assert_string_equal(text_string(job, &text), "x\né\n");
}

static void check_line(Job *job, void *line) {
    encoding_check_line(job, line);
}

JOB_TEST(damage_costs_one_line) {
    const char *text = decode_in_pieces(job, "a\0b\ncd\n", 7, 7);
    Source damaged = {"test", text, 3, 1, NULL};
    Source sound = {"test", text + 4, 2, 2, NULL};
    assert_false(job_try(job, check_line, &damaged));
    assert_int_equal(job->failure.status, STATUS_SYNTAX);
    assert_int_equal(job->failure.span.offset, 1);
    assert_true(job_try(job, check_line, &sound));
}

static void decode(Job *job, void *context) {
    const Sample *sample = context;
    encoding_decode(job, "test", sample->bytes, sample->size);
}

static void expect_refusal(Job *job, Sample sample, Status status) {
    assert_false(job_try(job, decode, &sample));
    assert_int_equal(job->failure.status, status);
    assert_non_null(strstr(job->failure.message, sample.expected));
}

JOB_TEST(names_what_is_not_text) {
    expect_refusal(job, SAMPLE("\211PNG\r\n\32\n", "test is a PNG picture"), STATUS_USAGE);
    expect_refusal(job, SAMPLE("\37\213\10\0", "gzip"), STATUS_USAGE);
    expect_refusal(job, SAMPLE("main = x\0 y\n", "binary"), STATUS_USAGE);
    expect_refusal(job, SAMPLE("\0\0\0\0\0\0\0\0", "binary"), STATUS_USAGE);
    expect_refusal(job, SAMPLE("\1\2\3\4\5\6\7\1\2\3\4\5", "binary"), STATUS_USAGE);
    expect_refusal(job, (Sample){"", ENCODING_MAX_SIZE + 1, "too large"}, STATUS_LIMIT);
}

JOB_TEST(lines_are_found_through_the_index) {
    Text text = {0};
    for (int line = 0; line < 1024; line++) {
        text_add(job, &text, "abc\n");
    }
    Source source = encoding_decode(job, "test", text.items, text.count);
    assert_non_null(source.line_index);
    for (uint32_t offset = 0; offset <= source.length; offset++) {
        assert_int_equal(source_position(&source, offset).line, offset / 4 + 1);
        assert_int_equal(source_position(&source, offset).column, offset % 4 + 1);
    }
}

int main(void) {
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lines_are_found_through_the_index),
        cmocka_unit_test(reads_each_encoding),
        cmocka_unit_test(evens_out_line_ends_and_spaces),
        cmocka_unit_test(gives_only_valid_utf8),
        cmocka_unit_test(decodes_past_the_sample),
        cmocka_unit_test(gives_a_line_as_soon_as_it_ends),
        cmocka_unit_test(damage_costs_one_line),
        cmocka_unit_test(names_what_is_not_text),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}
