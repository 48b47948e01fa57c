// What can be said of a term without reducing it.
#include "run/evaluation.h"

#include "net/compile.h"
#include "net/dot.h"

bool evaluation_build_net(Evaluation *evaluation, Net *net) {
    const Subject *subject = &evaluation->subject;
    evaluation_plan(evaluation);
    if (subject->host_reason) {
        evaluation->host_reason = subject->host_reason;
    } else if (has_own_net(evaluation)) {
        language_of(evaluation)->build_net(evaluation->job, subject, net);
    } else if (!net_compile(evaluation->job, &call_of(evaluation)->program->library, subject->boxed,
                            net)) {
        evaluation->host_reason = "its boxes nest deeper than a net can hold";
    }
    return !evaluation->host_reason;
}

_Noreturn static void refuse(const Evaluation *evaluation, const char *flag) {
    job_fail(evaluation->job, STATUS_USAGE, NO_SPAN, "%s does not apply to this language (%s)",
             flag, language_of(evaluation)->title);
}

void evaluation_require_rules(const Evaluation *evaluation, const char *flag) {
    if (language_of(evaluation)->build_net) {
        refuse(evaluation, flag);
    }
}

void evaluation_fail_unstratified(const Evaluation *evaluation, const char *what) {
    const Subject *subject = &evaluation->subject;
    job_fail(evaluation->job, STATUS_STRATIFICATION, subject->obstacle, "%s: %s", what,
             evaluation->host_reason ? evaluation->host_reason : subject->host_reason);
}

const Term *evaluation_find_boxes(Evaluation *evaluation, const char *flag) {
    Subject *subject = &evaluation->subject;
    evaluation_require_rules(evaluation, flag);
    evaluation_plan(evaluation);
    // The notations of the λ-calculus cannot show boxes.
    if (subject->notation != NOTATION_EAC_NPM && subject->notation != NOTATION_TYPE_THEORY &&
        subject->notation != NOTATION_FMC) {
        subject->notation = NOTATION_EAC;
    }
    return subject->boxed;
}

static void show(Evaluation *evaluation, const Term *term, PrintStyle style) {
    form_add_term(evaluation->job, &evaluation->form, term);
    print_form(evaluation->job, &evaluation->form, style, &evaluation->text);
}

static void infer(Evaluation *evaluation) {
    const Term *term = evaluation_find_boxes(evaluation, "--infer-boxes");
    if (!term) {
        evaluation_fail_unstratified(evaluation, "it cannot be stratified");
    }
    bool is_fmc = evaluation->subject.notation == NOTATION_FMC;
    // EAC has no free variables, so any that the term had stay bound by its first lambdas.
    show(evaluation, term, (PrintStyle){.notation = is_fmc ? NOTATION_FMC : NOTATION_EAC});
}

// The `main` of a file is always worth its inference.
static BoxOutlook outlook_of(const Evaluation *evaluation) {
    const Definition *definition = evaluation->input->definition;
    return definition && !evaluation->runner->alone && !name_is(definition->name, "main")
               ? definition->outlook
               : BOXES_TO_BE_SOUGHT;
}

static void check(Evaluation *evaluation) {
    const Subject *subject = &evaluation->subject;
    BoxOutlook outlook = outlook_of(evaluation);
    if (outlook == BOXES_TOO_COSTLY_TO_SEEK) {
        text_add(evaluation->job, &evaluation->text, "ok; check it alone to learn if boxes exist");
        return;
    }
    if (outlook == BOXES_TO_BE_SOUGHT) {
        evaluation_plan(evaluation);
    }
    evaluation->engine = subject->host_reason ? EAC_ENGINE_HOST : EAC_ENGINE_NET;
    text_add(evaluation->job, &evaluation->text, "ok");
    if (subject->caveat) {
        text_format(evaluation->job, &evaluation->text, ", but %s", subject->caveat);
    } else if (subject->host_reason) {
        text_format(evaluation->job, &evaluation->text, ", but no net can run it: %s",
                    subject->host_reason);
    } else if (outlook == BOXES_EXIST || (subject->boxed && subject->boxed != subject->term)) {
        text_add(evaluation->job, &evaluation->text, ", and boxes exist");
    }
}

static void show_term(Evaluation *evaluation) {
    if (language_of(evaluation)->print_term) {
        language_of(evaluation)
            ->print_term(evaluation->job, &evaluation->subject, &evaluation->text);
    } else {
        show(evaluation, evaluation->subject.term, style_of(evaluation));
    }
}

static void show_typed(Evaluation *evaluation, const char *flag,
                       void (*print)(Job *, const Book *, const Subject *, Text *)) {
    if (!print) {
        refuse(evaluation, flag);
    }
    print(evaluation->job, book_of(evaluation), &evaluation->subject, &evaluation->text);
}

static void draw_net(Evaluation *evaluation) {
    Net net = {0};
    if (!evaluation_build_net(evaluation, &net)) {
        evaluation_fail_unstratified(evaluation, "there is no net to draw");
    }
    net_write_dot(evaluation->job, &net, &evaluation->text);
}

void evaluation_inspect(Evaluation *evaluation) {
    switch (call_of(evaluation)->options.action) {
    case EAC_CHECK:
        check(evaluation);
        break;
    case EAC_SHOW_TERM:
        show_term(evaluation);
        break;
    case EAC_SHOW_TYPE:
        show_typed(evaluation, "--type", language_of(evaluation)->print_type);
        break;
    case EAC_ERASE_TYPES:
        show_typed(evaluation, "--erase", language_of(evaluation)->print_erased);
        break;
    case EAC_INFER_BOXES:
        infer(evaluation);
        break;
    default:
        draw_net(evaluation);
    }
}
