// The net is drawn as its term would be: each edge runs down from what consumes a value to what
// produces it. A node's kind is stored in the port that names it, so ports declare the nodes.
#include "net/dot.h"

typedef struct Style {
    const char *symbol;
    const char *shape;
    const char *principal; // where on the shape each port is, as a compass point
    const char *slots[2];
} Style;

static const Style STYLES[] = {
    [LAM] = {"λ", "circle", "n", {"w", "s"}},       [SUP] = {"sup", "house", "n", {"sw", "se"}},
    [APP] = {"@", "box", "sw", {"se", "n"}},        [CALL] = {"call", "box", "se", {"sw", "n"}},
    [DUP] = {"dup", "invhouse", "s", {"nw", "ne"}},
};

static const char *const LEVEL_COLOURS[] = {"#cfe3f7", "#fde0b2", "#c9e9c5", "#e3d1f0",
                                            "#fbf3ae", "#bfe8e5", "#f8cfe0", "#dfd5c5"};

typedef struct Drawing {
    Job *job;
    const Net *net;
    Text *text;
    uint8_t *kinds; // by node; ATOM for one that no port names
    size_t leaves;
    uint32_t levels_seen; // a bit for each of the first few
} Drawing;

// One end of an edge.
typedef struct End {
    const char *prefix;
    size_t number;
    const char *compass;
    bool principal;
} End;

static bool names_node(Port port) {
    return port_kind(port) > VAR;
}

static void put_fill(Drawing *drawing, uint32_t level) {
    const char *colour = LEVEL_COLOURS[level % COUNT_OF(LEVEL_COLOURS)];
    text_format(drawing->job, drawing->text, ", fillcolor=\"%s\"];\n",
                level == UNBOXED_LEVEL ? "white" : colour);
    drawing->levels_seen |= level < COUNT_OF(LEVEL_COLOURS) ? 1U << level : 0;
}

static void declare_node(Drawing *drawing, Port port) {
    if (!names_node(port)) {
        return;
    }
    uint32_t node = port_node(port);
    uint32_t level = drawing->net->levels.items[node];
    const Style *style = &STYLES[port_kind(port)];
    drawing->kinds[node] = (uint8_t)port_kind(port);
    text_format(drawing->job, drawing->text, "  n%u [label=<%s", node, style->symbol);
    if (level != UNBOXED_LEVEL) {
        text_format(drawing->job, drawing->text, "<sub>%u</sub>", level);
    }
    text_format(drawing->job, drawing->text, ">, shape=%s", style->shape);
    put_fill(drawing, level);
}

static End slot_end(const Drawing *drawing, uint32_t slot) {
    const char *compass = STYLES[drawing->kinds[slot / 2]].slots[slot % 2];
    return (End){"n", slot / 2, compass ? compass : "c", false};
}

// A port with no node behind it is declared here, once for each time that it occurs.
static End port_end(Drawing *drawing, Port port) {
    if (names_node(port)) {
        return (End){"n", port_node(port), STYLES[port_kind(port)].principal, true};
    }
    if (port_kind(port) == VAR) {
        return slot_end(drawing, port_slot(port));
    }
    text_format(drawing->job, drawing->text, "  leaf%zu [", drawing->leaves);
    if (port_kind(port) == REF) {
        text_format(drawing->job, drawing->text, "label=\"template %u\", shape=note",
                    ref_template(port));
        put_fill(drawing, ref_level(port));
    } else {
        text_format(drawing->job, drawing->text,
                    "label=\"%s\", shape=circle, fixedsize=true, width=0.22];\n",
                    port == BOTTOM ? "⊥" : "×");
    }
    return (End){"leaf", drawing->leaves++, "_", false};
}

static void put_edge(Drawing *drawing, End consumer, End producer, const char *attributes) {
    text_format(drawing->job, drawing->text,
                "  %s%zu:%s -> %s%zu:%s [arrowtail=%s, arrowhead=%s%s];\n", consumer.prefix,
                consumer.number, consumer.compass, producer.prefix, producer.number,
                producer.compass, consumer.principal ? "dot" : "none",
                producer.principal ? "dot" : "none", attributes);
}

// The edge to a lambda's variable runs back up, and must not pull the lambda down.
static const char *wire_attributes(const Drawing *drawing, uint32_t slot) {
    return drawing->kinds[slot / 2] == LAM ? ", style=dashed, constraint=false" : "";
}

static void draw_slot(Drawing *drawing, uint32_t slot) {
    Port port = drawing->net->slots.items[slot];
    if (port == OPEN || port == SPENT || drawing->kinds[slot / 2] == ATOM) {
        return;
    }
    End own = slot_end(drawing, slot);
    End other = port_end(drawing, port);
    if (is_consumer(port)) {
        put_edge(drawing, other, own, port == ERASER ? "" : wire_attributes(drawing, slot));
    } else {
        put_edge(drawing, own, other,
                 port_kind(port) == VAR ? wire_attributes(drawing, port_slot(port)) : "");
    }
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
                drawing->net->pairs.count);
}

void net_write_dot(Job *job, const Net *net, Text *text) {
    Drawing drawing = {
        .job = job, .net = net, .text = text, .kinds = JOB_ARRAY(job, uint8_t, net->levels.count)};
    text_add(job, text,
             "digraph net {\n"
             "  graph [fontname=\"sans-serif\", ranksep=0.35];\n"
             "  node [fontname=\"sans-serif\", style=filled, fillcolor=white, margin=0.03, "
             "width=0.45, height=0.35];\n"
             "  edge [dir=both, arrowsize=0.6, color=\"#555555\"];\n"
             "  leaf0 [label=\"result\", shape=plaintext];\n");
    End result = {"leaf", drawing.leaves++, "s", false};
    declare_node(&drawing, net->root);
    for (size_t i = 0; i < net->pairs.count; i++) {
        declare_node(&drawing, net->pairs.items[i].consumer);
        declare_node(&drawing, net->pairs.items[i].producer);
    }
    for (size_t slot = 0; slot < net->slots.count; slot++) {
        declare_node(&drawing, net->slots.items[slot]);
    }

    put_edge(&drawing, result, port_end(&drawing, net->root), "");
    for (size_t i = 0; i < net->pairs.count; i++) {
        End consumer = port_end(&drawing, net->pairs.items[i].consumer);
        End producer = port_end(&drawing, net->pairs.items[i].producer);
        put_edge(&drawing, consumer, producer, ", color=\"#d62728\", penwidth=3");
    }
    for (uint32_t slot = 0; slot < net->slots.count; slot++) {
        draw_slot(&drawing, slot);
    }
    put_legend(&drawing);
    text_add(job, text, "}\n");
    job_release(job, drawing.kinds, net->levels.count);
}
