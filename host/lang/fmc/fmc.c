// Formality-Core as a language: EAC with a grammar of its own, in which a name may be redefined.
#include "lang/eac/eac.h"
#include "lang/fmc/parse.h"
#include "syntax/scanner.h"

// A later definition takes the place of an earlier one, for all its users.
static void keep_latest(Job *job, Book *book, EacDefinitions *all) {
    Table places = {0};
    uint32_t kept = 0;
    for (size_t i = 0; i < all->count; i++) {
        EacDefinition later = all->items[i];
        uint32_t *place = table_place(job, &places, later.name);
        if (*place == TABLE_ABSENT) {
            *place = kept++;
        } else if (!book_may_replace(book, all->items[*place].span, later.span)) {
            Failure *warning = warnings_add(job, &book->warnings, later.span,
                                            "`%.*s` is defined again, and this definition wins",
                                            NAME_ARGS(later.name));
            warning->related = (Remark){all->items[*place].span, "this one is not used"};
        }
        all->items[*place] = later;
    }
    all->count = kept;
}

static void load(Job *job, Book *book, const Source *sources, size_t count, bool unchecked) {
    EacDefinitions all = {0};
    for (size_t i = 0; i < count; i++) {
        eac_parse_file(job, &sources[i], (EacReading){&fmc_grammar, NOTATION_FMC, &book->warnings},
                       &all);
    }
    keep_latest(job, book, &all);
    eac_load_parsed(job, book, all, unchecked);
}

static void read_subject(Job *job, const Book *book, const Source *source, Subject *subject) {
    eac_read_subject(job, book, source, (EacReading){&fmc_grammar, NOTATION_FMC, NULL}, subject);
}

const Language fmc_language = {
    .name = "fmc",
    .extension = ".fmc",
    .title = "Formality-Core",
    .why_net_sticks = "its boxes do not fit",
    .load = load,
    .classes = fmc_classes,
    .read = read_subject,
    .open = eac_open_subject,
    .plan = eac_plan_subject,
};
