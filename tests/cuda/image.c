// A fat binary is a header and then entries, each a header of its own and a payload. The build
// leaves the payloads uncompressed, so the kernels' signatures can be read from the PTX.
#include "image.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define FAT_BINARY_MAGIC 0xBA55ED50U

typedef struct FileHeader {
    uint32_t magic;
    uint16_t version;
    uint16_t header_size;
    uint64_t size;
} FileHeader;

enum { ENTRY_PTX = 1, ENTRY_MACHINE_CODE = 2 };

typedef struct EntryHeader {
    uint16_t kind;
    uint16_t version;
    uint32_t header_size;
    uint64_t size;
    uint32_t unused[3];
    uint32_t capability;
} EntryHeader;

Image image_read(const void *fat_binary, unsigned capability) {
    Image image = {0};
    FileHeader file;
    memcpy(&file, fat_binary, sizeof file);
    if (file.magic != FAT_BINARY_MAGIC) {
        return image;
    }
    const char *at = (const char *)fat_binary + file.header_size;
    for (const char *end = at + file.size; at < end;) {
        EntryHeader entry;
        memcpy(&entry, at, sizeof entry);
        if (entry.kind == ENTRY_PTX) {
            image.ptx = at + entry.header_size;
            image.has_usable_ptx = entry.capability <= capability;
        } else if (entry.kind == ENTRY_MACHINE_CODE && entry.capability <= capability &&
                   entry.capability / 10 == capability / 10) {
            image.has_machine_code = true;
        }
        at += entry.header_size + entry.size;
    }
    return image;
}

// The number that follows `prefix` in the `length` characters of `line`, or `otherwise`.
static size_t number_after(const char *line, size_t length, const char *prefix, size_t otherwise) {
    const char *found = memmem(line, length, prefix, strlen(prefix));
    return found ? strtoul(found + strlen(prefix), NULL, 10) : otherwise;
}

// A parameter is `.param .u64 NAME`, perhaps with `.ptr` and more before the name, or else
// `.param .align 4 .b8 NAME[36]`.
Signature image_signature(const Image *image, const char *kernel) {
    Signature signature = {0};
    char heading[128];
    snprintf(heading, sizeof heading, ".entry %s(", kernel);
    const char *line = strstr(image->ptx, heading);
    if (!line) {
        return signature;
    }
    const char *end = strchr(line, ')');
    while ((line = strstr(line + 1, ".param ")) && line < end &&
           signature.count < MOST_PARAMETERS) {
        size_t length = strcspn(line, ",)");
        size_t scalar = number_after(line, length, ".param .u", 0) / 8;
        size_t size = scalar ? scalar : number_after(line, length, "[", 0);
        size_t alignment = scalar ? scalar : number_after(line, length, ".align ", 1);
        size_t offset = (signature.total_size + alignment - 1) / alignment * alignment;
        signature.offsets[signature.count] = offset;
        signature.sizes[signature.count++] = size;
        signature.total_size = offset + size;
    }
    return signature;
}
