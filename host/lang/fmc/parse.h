// The text of Formality-Core.
//
//      file  = term | ("def" NAME ":" term)*
//      term  = NAME "'"* | "{" NAME+ "}" term | "(" term+ ")" | "#" term
//            | ("dup" | "cpy" | "let") NAME "=" term term
//            | NUMBER | "|" term OPERATOR term "|" | "~" NUMBER | STRING
//            | "[" term "," term "]" | "fst" term | "snd" term
//            | "get" "[" NAME "," NAME "]" "=" term term
//            | "if" term term | "if" term "then" ":" term "else" ":" term
#ifndef EAC_LANG_FMC_PARSE_H
#define EAC_LANG_FMC_PARSE_H

#include "lang/eac/parse.h"

extern const EacGrammar fmc_grammar;

extern const uint8_t fmc_classes[];

#endif
