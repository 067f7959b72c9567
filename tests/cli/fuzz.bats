#!/usr/bin/env bats
# A short seeded pass of each fuzz target, and every input that ever broke one.
# shellcheck source=tests/fuzz/seeds.bash
source "$BATS_TEST_DIRNAME/../fuzz/seeds.bash"

setup_file() {
    make_seeds "$BATS_FILE_TMPDIR"
}

# fuzz TARGET MUTATIONS-OF-EACH-SEED
fuzz() {
    export ASAN_OPTIONS=${ASAN_OPTIONS-}:allocator_may_return_null=1:max_allocation_size_mb=24
    "fuzz_$1" "$2" "$BATS_FILE_TMPDIR/$1"/*
    found=$BATS_TEST_DIRNAME/../fuzz/found/$1
    [ ! -d "$found" ] || "fuzz_$1" 0 "$found"/*
}

@test "text" {
    fuzz text 40
}

@test "Harwell-Boeing" {
    fuzz harwell 200
}

@test "binary" {
    fuzz binary 100
}

@test "attachments" {
    fuzz attachments 100
}

@test "specs" {
    fuzz spec 200
}
