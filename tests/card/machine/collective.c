// Special registers, and the instructions by which the lanes of a warp see one another.
#include "machine/machine.h"

static uint64_t special(const Warp *warp, enum Special which, uint32_t lane, uint64_t now) {
    const Launch *launch = warp->launch;
    if (which < SPECIAL_LANE) {
        const uint32_t *size = launch->block;
        uint32_t thread = warp->index * LANES + lane;
        uint32_t id[] = {thread % size[0], thread / size[0] % size[1], thread / size[0] / size[1]};
        const uint32_t *triples[] = {id, size, warp->block->id, launch->grid};
        return triples[which / 3][which % 3];
    }
    // clang-format off
    switch (which) {
    case SPECIAL_LANE: return lane;
    case SPECIAL_WARP: return warp->slot;
    case SPECIAL_WARPS: return spec.threads_per_sm / LANES;
    case SPECIAL_SM: return warp->sm->index;
    case SPECIAL_SMS: return spec.sms;
    case SPECIAL_MASK_EQ: return 1U << lane;
    case SPECIAL_MASK_LT: return low_bits(lane);
    case SPECIAL_MASK_LE: return low_bits(lane + 1);
    case SPECIAL_MASK_GT: return (Mask)~low_bits(lane + 1);
    case SPECIAL_MASK_GE: return (Mask)~low_bits(lane);
    case SPECIAL_CLOCK: return (uint32_t)now;
    case SPECIAL_CLOCK64: return now;
    case SPECIAL_TIMER: return (uint64_t)((double)now * 1e9 / spec.hertz);
    default: return launch->dynamic_shared;
    }
    // clang-format on
}

// A lane that does not take part gives junk.
static uint64_t shuffle(const Warp *warp, const Instruction *it, uint32_t lane, Mask members,
                        bool *in_range) {
    int32_t self = (int32_t)lane;
    int32_t step = (int32_t)(operand(warp, it->in[1])[lane] & 31);
    uint64_t control = operand(warp, it->in[2])[lane];
    int32_t segment = (int32_t)(control >> 8 & 31);
    int32_t bound = (self & segment) | ((int32_t)(control & 31) & ~segment);
    int32_t from = it->mode == SHUFFLE_UP          ? self - step
                   : it->mode == SHUFFLE_DOWN      ? self + step
                   : it->mode == SHUFFLE_BUTTERFLY ? self ^ step
                                                   : (self & segment) | (step & ~segment);
    *in_range = it->mode == SHUFFLE_UP ? from >= bound : from <= bound;
    from = *in_range ? from : self;
    return members >> from & 1 ? operand(warp, it->in[0])[from] : JUNK * 0x01010101U;
}

static uint64_t vote(const Warp *warp, const Instruction *it, Mask members) {
    Mask ayes = predicate_input(warp, it, 0) & members;
    uint64_t results[] = {ayes != 0, ayes == members, !ayes || ayes == members, ayes};
    return results[it->mode];
}

static uint64_t match(const uint64_t *values, uint32_t lane, Mask members) {
    Mask same = 0;
    EACH_LANE(other, members) {
        same |= (Mask)(values[other] == values[lane]) << other;
    }
    return same;
}

static uint64_t reduce(const Instruction *it, const uint64_t *values, Mask members) {
    uint64_t total = values[__builtin_ctz(members)];
    EACH_LANE(lane, members & (members - 1)) {
        total = combine(it, total, values[lane], 0);
    }
    return total;
}

void communicate(Warp *warp, const Instruction *it, Mask mask, uint64_t now) {
    Lanes results;
    Mask flags = 0;
    Mask reduced = 0; // the members whose reduction is in `total`
    uint64_t total = 0;
    EACH_LANE(lane, mask) {
        Mask members = it->inputs ? (Mask)operand(warp, it->in[it->inputs - 1])[lane] & mask : 0;
        bool flag = false;
        switch (it->op) {
        case OP_SPECIAL:
            results[lane] = special(warp, it->mode, lane, now);
            break;
        case OP_ACTIVE_MASK:
            results[lane] = mask;
            break;
        case OP_SHUFFLE:
            results[lane] = shuffle(warp, it, lane, mask, &flag);
            break;
        case OP_VOTE:
            results[lane] = vote(warp, it, members);
            flag = results[lane] != 0;
            break;
        case OP_MATCH:
            results[lane] = match(operand(warp, it->in[0]), lane, members);
            flag = results[lane] == members;
            results[lane] = it->mode == VOTE_ANY || flag ? results[lane] : 0;
            break;
        default:
            total = members == reduced ? total : reduce(it, operand(warp, it->in[0]), members);
            reduced = members;
            results[lane] = total;
        }
        flags |= (Mask)flag << lane;
    }
    bool only_flags = it->type.bits == 1;
    EACH_LANE(lane, only_flags ? 0 : mask) {
        warp->registers[it->out[0]][lane] = results[lane];
    }
    if (only_flags || it->outputs > 1) {
        set_predicate(warp, it->out[it->outputs - 1], mask, flags);
    }
}
