#include "support/program.h"

#include "lang/language.h"
#include "net/compile.h"
#include "net/prepare.h"
#include "net/readback.h"
#include "support/testing.h"

const Library *library_of(Job *job, const Book *book) {
    Library *library = JOB_NEW(job, Library);
    library_build(job, library, book);
    return library;
}

Program *program_load(Job *job, const char *text) {
    const Language *language = strncmp(text, "def ", 4) == 0 ? &fmc_language : &eac_language;
    Book *book = JOB_NEW(job, Book);
    language->load(job, book, source_of(job, text), 1, false);
    Subject subject = {0};
    language->open(job, book, book_find(book, name_of("main")), &subject);
    Program *program = JOB_NEW(job, Program);
    *program = (Program){library_of(job, book), subject.term};
    return program;
}

NetView program_net(Job *job, const Program *program) {
    Net net = {0};
    assert_true(net_compile(job, program->library, program->main, &net));
    return net_view(&net, program->library);
}

ReadingState net_run(Job *job, Workspace *workspace, const NetView *net, NetReader reader,
                     Run *run) {
    Engine engine = {job, reader, .width = run->width};
    engine_load(&engine, workspace, net);
    ReadingState state = engine_advance(&engine);
    for (; state == READING_PENDING; state = engine_advance(&engine)) {
        if (run->elsewhere) {
            engine_move(&engine, engine.heap.workspace == workspace ? run->elsewhere : workspace);
            run->moves++;
        }
    }
    run->stats = engine.stats;
    run->templates = engine.heap.control.net.templates;
    return state;
}

Form program_run(Job *job, Workspace *workspace, const Program *program, Run *run) {
    Form result = {0};
    NetView net = run->from ? *run->from : program_net(job, program);
    run->unfolded = net_run(job, workspace, &net, readback_reader(&result), run) == READING_FOLDED;
    if (run->unfolded) {
        net = program_net(job, program);
        net.state.permissions &= ~(uint32_t)MAY_FOLD;
        assert_int_equal(net_run(job, workspace, &net, readback_reader(&result), run),
                         READING_DONE);
    }
    return result;
}

Form program_finish(Job *job, Workspace *workspace, const Program *program, const NetView *net) {
    Form result = {0};
    NetReader reader = readback_reader(&result);
    if (net->state.pairs) {
        return program_run(job, workspace, program, &(Run){.from = net});
    }
    return reader.read(job, net, reader.context).state == READING_DONE
               ? result
               : program_run(job, workspace, program, &(Run){0});
}

const char *canonical_text(Job *job, const Form *form) {
    Text text = {0};
    print_form(job, form, (PrintStyle){.notation = NOTATION_EAC}, &text);
    return text_string(job, &text);
}

void add_power_of_two(Job *job, Text *text, const char *name, int exponent) {
    text_format(job, text, "%s = [s] [F0 = s]\n", name);
    for (int i = 1; i <= exponent; i++) {
        text_format(job, text, "  [F%d = |[k] (F%d (F%d k))]\n", i, i - 1, i - 1);
    }
    text_format(job, text, "  |F%d\n", exponent);
}

void add_bitonic_sort(Job *job, Text *text, int depth, const char *body) {
    text_add(job, text,
             "def main: dup make0 = #{x} cpy y = |x * 2654435761| |y ^ |y >> 15||\n"
             "dup warp0 = #{up a b} cpy a = a cpy b = b if ||a > b| ^ up| [[a, b], [b, a]]\n"
             "dup flow0 = #{up t} t dup sort0 = #{up t} t\n");
    for (int i = 1; i <= depth; i++) {
        int j = i - 1;
        text_format(job, text, "dup make%d = #{i} cpy j = |i * 2| [(make%d j), (make%d |j + 1|)]\n",
                    i, j, j);
        text_format(job, text,
                    "dup warp%d = #{up a b} cpy up = up get [k, l] = a get [m, n] = b\n"
                    "get [p, q] = (warp%d up k m) get [r, s] = (warp%d up l n) [[p, r], [q, s]]\n",
                    i, j, j);
        text_format(job, text,
                    "dup flow%d = #{up t} cpy up = up get [a, b] = t get [x, y] = (warp%d up a b)\n"
                    "[(flow%d up x), (flow%d up y)]\n",
                    i, j, j, j);
        text_format(
            job, text,
            "dup sort%d = #{up t} get [a, b] = t (flow%d up [(sort%d 1 a), (sort%d 0 b)])\n", i, i,
            j, j);
    }
    text_add(job, text, body);
}
