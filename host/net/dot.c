// The net is drawn as its term would be: each edge runs down from what consumes a value to what
// produces it. So a node with two arguments is two applications, and each of the result's own
// variables has its lambda.
#include "net/dot.h"

#include "kernels/number.h"
#include "term/print.h"

typedef struct Style {
    const char *symbol;
    const char *shape;
    const char *compass[NODE_WORDS]; // where on the shape each port is
} Style;

static const Style STYLES[] = {
    [LAM] = {"λ", "circle", {"n", "w", "s"}},
    [SUP] = {"sup", "house", {"n", "sw", "se"}},
    [APP] = {"@", "box", {"sw", "se", "se", "n"}},
    [DUP] = {"dup", "invhouse", {"s", "nw", "ne"}},
    [PAIR] = {"pair", "house", {"n", "sw", "se"}},
    [GET] = {"get", "invhouse", {"s", "nw", "ne"}},
    [NUM] = {NULL, NULL, {"n"}},
    [OP] = {"formula", "box", {"sw", "w", "se", "n"}},
    [IF] = {"if", "diamond", {"w", "s", "e", "n"}},
    [UNFOLD] = {"unfold", "box", {"s", NULL, NULL, "n"}},
};

static const char *const LEVEL_COLOURS[] = {"#cfe3f7", "#fde0b2", "#c9e9c5", "#e3d1f0",
                                            "#fbf3ae", "#bfe8e5", "#f8cfe0", "#dfd5c5"};

typedef struct Drawing {
    Job *job;
    const Net *net;
    Text *text;
    size_t leaves;
    size_t active_pairs;
    uint32_t levels_seen; // a bit for each of the first few
} Drawing;

// One end of an edge. The shapes are n for a node, m for its second application, v for the lambda
// of a free variable, and leaf for a port with no node behind it.
typedef struct EdgeEnd {
    const char *prefix;
    size_t number;
    uint32_t type;
    uint32_t word; // 0 for the principal port
} EdgeEnd;

static void put_fill(Drawing *drawing, uint32_t level) {
    const char *colour = LEVEL_COLOURS[level % COUNT_OF(LEVEL_COLOURS)];
    text_format(drawing->job, drawing->text, ", fillcolor=\"%s\"];\n",
                level == UNBOXED_LEVEL ? "white" : colour);
    drawing->levels_seen |= level < COUNT_OF(LEVEL_COLOURS) ? 1U << level : 0;
}

static void declare_number(Drawing *drawing, EdgeEnd end, uint32_t value) {
    text_format(drawing->job, drawing->text, "  %s%zu [label=\"%u\", shape=plaintext];\n",
                end.prefix, end.number, value);
}

// As Graphviz's HTML labels need it.
static void put_symbol(Drawing *drawing, const char *symbol) {
    for (; *symbol; symbol++) {
        text_format(drawing->job, drawing->text, strchr("<>&", *symbol) ? "&#%d;" : "%c", *symbol);
    }
}

static void declare(Drawing *drawing, EdgeEnd end, const char *symbol, uint32_t level) {
    const Style *style = &STYLES[end.type];
    text_format(drawing->job, drawing->text, "  %s%zu [label=<", end.prefix, end.number);
    put_symbol(drawing, symbol ? symbol : style->symbol);
    if (level != UNBOXED_LEVEL) {
        text_format(drawing->job, drawing->text, "<sub>%u</sub>", level);
    }
    text_format(drawing->job, drawing->text, ">, shape=%s", style->shape);
    put_fill(drawing, level);
}

static EdgeEnd variable_end(uint32_t index, uint32_t word) {
    return (EdgeEnd){"v", index, LAM, word};
}

// A port with no node behind it is declared here, once for each time that it occurs.
static EdgeEnd port_end(Drawing *drawing, Port port) {
    if (is_address(port)) {
        const Node *node = &drawing->net->nodes.items[port_node(port)];
        uint32_t type = header_type(node->header);
        bool outer = type == APP && node->second != SPENT && port % NODE_WORDS >= SECOND_SLOT;
        return (EdgeEnd){outer ? "m" : "n", port_node(port) - 1, type, port % NODE_WORDS};
    }
    if (is_free_variable(port)) {
        return variable_end(free_variable_index(port), FIRST_SLOT);
    }
    if (is_small_number(port)) {
        EdgeEnd leaf = {"leaf", drawing->leaves++, ROOT, FIRST_SLOT};
        declare_number(drawing, leaf, port_number(port));
        return leaf;
    }
    text_format(drawing->job, drawing->text, "  leaf%zu [", drawing->leaves);
    if (is_ref(port)) {
        text_format(drawing->job, drawing->text, "label=\"template %u\", shape=note",
                    ref_template(port));
        put_fill(drawing, ref_level(port));
    } else {
        text_format(drawing->job, drawing->text,
                    "label=\"%s\", shape=circle, fixedsize=true, width=0.22];\n",
                    port == BOTTOM ? "⊥" : "×");
    }
    return (EdgeEnd){"leaf", drawing->leaves++, ROOT, FIRST_SLOT};
}

static const char *compass(EdgeEnd end) {
    return end.type == ROOT ? end.word == ROOT_SLOT ? "s" : "_"
                            : STYLES[end.type].compass[end.word];
}

static void put_edge(Drawing *drawing, EdgeEnd consumer, EdgeEnd producer, bool active) {
    // The edge to a lambda's variable runs back up, and must not pull the lambda down.
    bool runs_up = producer.type == LAM && producer.word == FIRST_SLOT && consumer.type != ROOT;
    text_format(drawing->job, drawing->text,
                "  %s%zu:%s -> %s%zu:%s [arrowtail=%s, arrowhead=%s%s];\n", consumer.prefix,
                consumer.number, compass(consumer), producer.prefix, producer.number,
                compass(producer), consumer.word ? "none" : "dot", producer.word ? "none" : "dot",
                active    ? ", color=\"#d62728\", penwidth=3"
                : runs_up ? ", style=dashed, constraint=false"
                          : "");
    drawing->active_pairs += active;
}

static void declare_node(Drawing *drawing, Port port) {
    Node node = drawing->net->nodes.items[port_node(port)];
    uint32_t level = header_level(node.header) % CPY_LEVELS;
    level = drawing->net->stratified ? level : header_level(node.header);
    EdgeEnd inner = port_end(drawing, port);
    EdgeEnd outer = port_end(drawing, port + THIRD_SLOT);
    if (inner.type == NUM) {
        declare_number(drawing, inner, node_number(node));
        return;
    }
    const char *symbol = inner.type == OP && !is_ref(node.first)
                             ? print_operator_name(port_number(node.first))
                         : level != header_level(node.header) ? "cpy"
                                                              : NULL;
    declare(drawing, inner, symbol, level);
    if (strcmp(outer.prefix, inner.prefix) != 0) {
        declare(drawing, outer, NULL, level);
        outer.word = 0;
        inner.word = THIRD_SLOT;
        put_edge(drawing, outer, inner, false);
    }
}

// Returns what consumes the value under the leading lambdas.
static EdgeEnd draw_leading_lambdas(Drawing *drawing) {
    EdgeEnd consumer = {"leaf", drawing->leaves++, ROOT, ROOT_SLOT};
    for (uint32_t i = 0; i < free_variable_index(drawing->net->nodes.items[0].first); i++) {
        declare(drawing, variable_end(i, 0), NULL, 0);
        put_edge(drawing, consumer, variable_end(i, 0), false);
        consumer = variable_end(i, SECOND_SLOT);
    }
    return consumer;
}

// Each wire is drawn from the slot that holds the port of its other end.
static void draw_slot(Drawing *drawing, Port slot, EdgeEnd result) {
    Port port = *net_word(drawing->net, slot);
    uint32_t type = header_type(drawing->net->nodes.items[port_node(slot)].header);
    // A number's halves and an operator are in the node's label.
    if (port == OPEN || port == SPENT || slot == NAME_COUNT_SLOT || type == NUM ||
        (type == OP && slot % NODE_WORDS == FIRST_SLOT)) {
        return;
    }
    EdgeEnd own = slot == ROOT_SLOT ? result : port_end(drawing, slot);
    EdgeEnd other = port == ROOT_SLOT ? result : port_end(drawing, port);
    bool output = is_output(drawing->net->nodes.items[port_node(slot)].header, slot % NODE_WORDS);
    put_edge(drawing, output ? other : own, output ? own : other, false);
}

static void put_legend(Drawing *drawing) {
    text_add(drawing->job, drawing->text, "  label=<<table border=\"0\" cellspacing=\"6\"><tr>");
    for (uint32_t level = 0; level < COUNT_OF(LEVEL_COLOURS); level++) {
        if (drawing->levels_seen >> level & 1U) {
            text_format(drawing->job, drawing->text, "<td bgcolor=\"%s\">%s %u</td>",
                        LEVEL_COLOURS[level], drawing->net->stratified ? "level" : "label", level);
        }
    }
    text_format(drawing->job, drawing->text,
                "<td>● principal port</td>"
                "<td><font color=\"#d62728\">active pairs: %zu</font></td></tr></table>>;\n",
                drawing->active_pairs);
}

void net_write_dot(Job *job, const Net *net, Text *text) {
    Drawing drawing = {.job = job, .net = net, .text = text};
    text_add(job, text,
             "digraph net {\n"
             "  graph [fontname=\"sans-serif\", ranksep=0.35];\n"
             "  node [fontname=\"sans-serif\", style=filled, fillcolor=white, margin=0.03, "
             "width=0.45, height=0.35];\n"
             "  edge [dir=both, arrowsize=0.6, color=\"#555555\"];\n"
             "  leaf0 [label=\"result\", shape=plaintext];\n");
    EdgeEnd result = draw_leading_lambdas(&drawing);
    Port end = node_port((uint32_t)net->nodes.count);
    for (Port node = node_port(1); node < end; node += NODE_WORDS) {
        declare_node(&drawing, node);
    }
    for (size_t i = 0; i < net->pairs.count; i++) {
        Pair pair = net->pairs.items[i];
        EdgeEnd consumer = port_end(&drawing, pair.consumer);
        put_edge(&drawing, consumer, port_end(&drawing, pair.producer),
                 !is_free_variable(pair.producer));
    }
    for (Port slot = ROOT_SLOT; slot < end; slot++) {
        if (is_wire(slot)) {
            draw_slot(&drawing, slot, result);
        }
    }
    put_legend(&drawing);
    text_add(job, text, "}\n");
}
