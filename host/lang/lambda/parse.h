// Reads λ-terms in one notation.
#ifndef EAC_LANG_LAMBDA_PARSE_H
#define EAC_LANG_LAMBDA_PARSE_H

#include "lang/lambda/text.h"

void lambda_parse(Job *job, LambdaParse *parse);

#endif
