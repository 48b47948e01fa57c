#include "run/guess.h"

#include "eac/eac.h"
#include "lang/elsa/elsa.h"

#include <strings.h>

#define ELSA_EXTENSION ".lc"

const char *eac_language_of(const char *path) {
    const char *extension = path ? strrchr(path, '.') : NULL;
    if (!extension) {
        return NULL;
    }
    if (strcasecmp(extension, ELSA_EXTENSION) == 0) {
        return ELSA_EXTENSION;
    }
    const Language *language = language_find(extension);
    return language ? language->extension : NULL;
}

typedef struct Guess {
    const Language *language; // NULL for elsa
    const Source *sources;
    size_t count;
    bool may_lack_names;
    bool fits;
} Guess;

static void try_language(Job *job, void *context) {
    Guess *guess = context;
    if (!guess->language) {
        ElsaFile file = {0};
        elsa_read(job, guess->sources, &file);
        // With neither `->` nor a step such as `=b>`, it is blank or a plain λ-file.
        guess->fits = strchr(guess->sources->text, '>') &&
                      (!file.faults.count || file.faults.items[0].status != STATUS_SYNTAX);
        return;
    }
    Book book = {0};
    guess->language->load(job, &book, guess->sources, guess->count, true);
    bool sound = book.definitions.count > 0;
    for (size_t i = 0; i < book.definitions.count; i++) {
        const Failure *failure = book.definitions.items[i]->failure;
        sound &= !failure || (failure->status != STATUS_SYNTAX &&
                              (failure->status != STATUS_SCOPE || guess->may_lack_names));
    }
    guess->fits = sound;
}

static bool fits(Guess guess) {
    Job job;
    job_init(&job, (Limits){.memory = 64 << 20, .seconds = 1}, NULL);
    bool finished = job_try(&job, try_language, &guess);
    job_destroy(&job);
    return finished && guess.fits;
}

void guess_language(Failure *failure, const Language *tried, const Source *sources, size_t count) {
    static const struct {
        const char *language;
        const char *hint;
    } guesses[] = {
        {"eac",
         "this reads as the Elementary Affine Calculus: use --lang eac, or the extension .eac"},
        {"elsa", "this reads as an elsa proof: use --lang elsa, or the extension .lc"},
        {"lambda", "this reads as the λ-calculus: use --lang lambda, or the extension .lam"},
        {"lam", "this reads as the λ-calculus: use --lang lam, or the extension .lam"},
        {"ult", "this reads as the Ultimate Calculus: use --lang ult, or the extension .ult"},
        {"ac", "this reads as the Abstract Calculus: use --lang ac, or the extension .ac"},
        {"eatt", "this reads as EA-TT: use --lang eatt, or the extension .eatt"},
        {"fmc", "this reads as Formality-Core: use --lang fmc, or the extension .fmc"},
    };
    if (failure->status != STATUS_SYNTAX || !count) {
        return;
    }
    if (tried && fits((Guess){tried, sources, count, .may_lack_names = true})) {
        failure->hint = "this reads as definitions, but a term is wanted: put them in a file";
        return;
    }
    for (size_t i = 0; i < COUNT_OF(guesses); i++) {
        const Language *language = language_find(guesses[i].language);
        if (language != tried && fits((Guess){language, sources, .count = count})) {
            failure->hint = guesses[i].hint;
            return;
        }
    }
}
