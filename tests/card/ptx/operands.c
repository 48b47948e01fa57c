// Registers, constants, variables and addresses as operands.
#include "ptx/operands.h"

// In the order of enum Special.
static const char specials[] =
    "%tid.x %tid.y %tid.z %ntid.x %ntid.y %ntid.z %ctaid.x %ctaid.y %ctaid.z %nctaid.x %nctaid.y "
    "%nctaid.z %laneid %warpid %nwarpid %smid %nsmid %lanemask_eq %lanemask_lt %lanemask_le "
    "%lanemask_gt %lanemask_ge %clock %clock64 %globaltimer %dynamic_smem_size";

void unsupported(const Decoder *decoder) {
    refuse(decoder->parser, "unsupported instruction", decoder->name);
}

Operand constant(Parser *parser, uint64_t value, bool is_dynamic) {
    for (uint32_t i = 0; i < parser->constants.count; i++) {
        Constant known = parser->constants.at[i];
        if (known.value == value && known.is_dynamic == is_dynamic) {
            return ~(Operand)i;
        }
    }
    PUSH(parser->constants, (Constant){value, is_dynamic});
    return ~(Operand)(parser->constants.count - 1);
}

void add_input(Decoder *decoder, Operand operand) {
    if (decoder->it.inputs == COUNT_OF(decoder->it.in)) {
        unsupported(decoder);
    }
    decoder->it.in[decoder->it.inputs++] = operand;
}

void add_output(Decoder *decoder, Operand operand) {
    if (decoder->it.outputs == COUNT_OF(decoder->it.out)) {
        unsupported(decoder);
    }
    decoder->it.out[decoder->it.outputs++] = operand;
}

Operand take_register(Decoder *decoder) {
    const char *name = take(decoder->parser);
    Symbol symbol;
    if (same_text(name, "_")) {
        return new_register(decoder->parser, 64);
    }
    if (!find_symbol(decoder->parser, name, &symbol) || !symbol.is_register) {
        refuse(decoder->parser, "unknown register", name);
    }
    return (Operand)symbol.value;
}

static Operand read_special(Decoder *decoder, const char *name) {
    Parser *parser = decoder->parser;
    int special = index_in(specials, name);
    if (special == NONE) {
        refuse(parser, "unsupported operand", name);
    }
    Operand copy = new_register(parser, 64);
    PUSH(parser->kernel->code, (Instruction){.op = OP_SPECIAL,
                                             .mode = (uint8_t)special,
                                             .cost = COST_WARP,
                                             .hidden = true,
                                             .guard = NONE,
                                             .outputs = 1,
                                             .out = {copy}});
    return copy;
}

static Operand take_value(Decoder *decoder, uint32_t bits) {
    Parser *parser = decoder->parser;
    if (at_number(parser)) {
        uint64_t value = take_number(parser);
        return constant(parser, bits == 1 ? (value ? UINT32_MAX : 0) : value & low_bits(bits),
                        false);
    }
    const char *name = take(parser);
    Symbol symbol;
    if (!find_symbol(parser, name, &symbol)) {
        return read_special(decoder, name);
    }
    if (symbol.is_register) {
        return (Operand)symbol.value;
    }
    Instruction *it = &decoder->it;
    bool is_access = it->op >= OP_LOAD && it->op <= OP_ATOMIC;
    if (is_access && !it->inputs) {
        it->space = symbol.space;
    }
    uint64_t offset = accept(parser, "+") ? take_number(parser) : 0;
    return constant(parser, symbol.value + offset, symbol.is_dynamic);
}

void read_outputs(Decoder *decoder) {
    Parser *parser = decoder->parser;
    bool is_vector = accept(parser, "{");
    do {
        add_output(decoder, take_register(decoder));
    } while (accept(parser, is_vector ? "," : "|"));
    if (is_vector) {
        expect(parser, "}");
    }
    decoder->it.width = parser->widths.at[decoder->it.out[0]];
    accept(parser, ",");
}

void read_inputs(Decoder *decoder, uint32_t bits) {
    Parser *parser = decoder->parser;
    bool is_vector = accept(parser, "{");
    do {
        decoder->it.negated |= (uint8_t)(accept(parser, "!") << decoder->it.inputs);
        add_input(decoder, take_value(decoder, bits));
    } while (is_vector && accept(parser, ","));
    if (is_vector) {
        expect(parser, "}");
    }
    accept(parser, ",");
}

void read_address(Decoder *decoder) {
    Parser *parser = decoder->parser;
    expect(parser, "[");
    add_input(decoder, take_value(decoder, 64));
    if (accept(parser, "+") || at_token(parser, "-")) {
        decoder->it.offset = (int64_t)take_number(parser);
    }
    expect(parser, "]");
    accept(parser, ",");
}
