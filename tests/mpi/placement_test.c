// Ranks on one host take different cards.
#include "mpi/placement.h"
#include "support/testing.h"

static void expect_devices(const Gpus *gpus, const char *selector, const char *const expected[4]) {
    for (int rank = 0; rank < 4; rank++) {
        char chosen[PLACEMENT_LABEL_SIZE];
        assert_string_equal(placement_choose(gpus, selector, rank, chosen), expected[rank]);
    }
}

#define EXPECT(selector, ...) expect_devices(&gpus, selector, (const char *[]){__VA_ARGS__})

static void ranks_take_turns(__attribute__((unused)) void **state) {
    const eac_device devices[] = {
        {.label = "cuda:0", .is_gpu = true},
        {.label = "cuda:1", .is_gpu = true},
        {.label = "cuda:2", .is_gpu = true},
        {.label = "opencl:0", .is_gpu = true},
        {.label = "opencl:1", .is_gpu = true},
        {.label = "opencl:2"},
        {.label = "cpu"},
    };
    Gpus gpus = {0};
    EXPECT("auto", "auto", "auto", "auto", "auto");
    for (size_t i = 0; i < sizeof devices / sizeof *devices; i++) {
        placement_add_device(&gpus, &devices[i]);
    }
    EXPECT("auto", "auto:0", "auto:1", "auto:2", "auto:0");
    EXPECT("auto:2", "auto:2", "auto:0", "auto:1", "auto:2");
    EXPECT("0", "0", "1", "2", "0");
    EXPECT("cuda:1", "1", "2", "0", "1");
    EXPECT("opencl:0", "3", "4", "3", "4");
    EXPECT("opencl:2", "opencl:2", "opencl:2", "opencl:2", "opencl:2");
    EXPECT("cpu", "cpu", "cpu", "cpu", "cpu");
    EXPECT("cuda:9", "cuda:9", "cuda:9", "cuda:9", "cuda:9");
}

int main(void) {
    const struct CMUnitTest tests[] = {cmocka_unit_test(ranks_take_turns)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
