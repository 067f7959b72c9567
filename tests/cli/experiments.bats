#!/usr/bin/env bats
# The Makefiles of share/experiments: each paper at its tiny size, and the shared rules on a toy.
# shellcheck source=tests/cli/common.bash
source "$BATS_TEST_DIRNAME/common.bash"

EXPERIMENTS=$BATS_TEST_DIRNAME/../../share/experiments

# A toy paper in source/toy, and its matrices in mine/, all but the one called "absent".
setup() {
    unset MAKEFLAGS MAKELEVEL MFLAGS SIZE NAMES MATRICES
    export LC_ALL=C COLLECTION_URL=file://$BATS_TEST_TMPDIR/server
    cd "$BATS_TEST_TMPDIR" || return
    mkdir -p source/toy/paper mine
    cp "$EXPERIMENTS"/{common.mk,table.awk,style.gp} source
    printf '%s\t%s\n' name group absent Toys >source/collection.tsv
    cat >source/toy/Makefile <<'END'
include $(dir $(lastword $(MAKEFILE_LIST)))../common.mk
TOL = 1e-8
FILTER = mmconvert
all: tables/named.tsv tables/grids.tsv
plots/counts.png: tables/grids.tsv
runs/named/%.json: matrices/$$(call arg,1).mmk $(call settings,TOL FILTER)
	<$< $(FILTER) | $(call solve,-p ilu,level=1 --tol $(TOL) --max-iter $(call arg,2))
runs/grid/%.json:
	mmgen poisson -n $* | $(call solve,-p jacobi)
END
    tr ' ' '\t' >source/toy/paper/named.tsv <<'END'
sizes rule matrix limit paper_iterations
qf named first 100 11
qf named first 2 -
qf named absent 100 22
f named large_one 100 33
END
    printf 'sizes\trule\tn\tpaper_iterations\nqf\tgrid\t6\t-\n' >source/toy/paper/grids.tsv
    mmgen poisson -n 10 -o mine/first.mtx
    mmgen poisson -n 15 -o mine/large_one.mtx.gz
}

needs() {
    command -v "$1" >/dev/null || skip "needs $1"
}

toy() {
    make -f source/toy/Makefile MATRICES=mine "$@"
}

# cell TABLE COLUMN PARAMETER...: that column, in the row that starts with those parameters.
cell() {
    awk -F '\t' -v column="$2" -v start="${*:3} " '
        NR == 1 { for (k = 1; k <= NF; k++) place[$k] = k }
        { $1 = $1 }
        index($0, start) == 1 { print $place[column] }' "tables/$1.tsv"
}

# The iterations of mmsolve with these arguments.
by_hand() {
    mmsolve -q "$@" -o x.mtx --report hand.json
    grep -m 1 '"iterations"' hand.json | tr -d -c 0-9
}

# The files that a command writes, other than stamps.
written_by() {
    touch before
    until touch after && [ after -nt before ]; do sleep 0.01; done
    "$@" >&2
    find . -type f -newer before ! -name after ! -path './stamps/*' | sort | xargs
}

is_png() {
    [ "$(head -c 4 "$1" | tail -c 3)" = PNG ]
    [ "$(tail -c 8 "$1" | head -c 4)" = IEND ]
}

@test "each paper makes all its tables and plots at the tiny size, and then rests" {
    needs gnuplot
    for makefile in "$EXPERIMENTS"/*/Makefile; do
        paper=${makefile%/Makefile}
        cd "$(mktemp -d "$BATS_TEST_TMPDIR/paper.XXXXXX")"
        make -s -j2 -f "$makefile" SIZE=tiny
        for table in "$paper"/paper/*.tsv; do
            echo "$table"
            awk -F '\t' 'NR == 1 { width = NF } NF != width { exit 1 }' "tables/${table##*/}"
            grep -q -w outcome "tables/${table##*/}"
        done
        grep -q -w converged tables/*.tsv
        for plot in "$paper"/*.gp; do
            echo "$plot"
            [[ $plot != */phases.gp ]] || mmgen poisson -n 2 | mmspy -o probe.png || continue
            [[ $plot == */style.gp ]] || is_png "plots/$(basename "$plot" .gp).png"
        done
        again=$(written_by make -f "$makefile" SIZE=tiny)
        [ -z "$again" ]
    done
}

@test "Magolu's counts are those of the same solves by hand" {
    make -s -f "$EXPERIMENTS/magolu/Makefile" SIZE=tiny tables/2.tsv
    mmgen parbilu2 -n 48 -o A.mtx
    count=$(by_hand A.mtx -p parbilu,overlap=2,parts=16 --tol 1e-6)
    [ "$(cell 2 iterations parbilu2_48 parbilu 0 2 16)" -eq "$count" ]
    count=$(by_hand A.mtx -p paric,level=1,overlap=3,parts=4 --tol 1e-6)
    [ "$(cell 2 iterations parbilu2_48 paric 1 3 4)" -eq "$count" ]
}

@test "Siefert's figures are those of the same pipeline by hand" {
    make -s -f "$EXPERIMENTS/siefert/Makefile" SIZE=tiny tables/iterations.tsv
    mmgen oseen -n 6 | mmprobe --band 6 --splitting amg,smoother=jacobi,sweeps=3,omega=0.25 -o K.mtx
    count=$(by_hand K.mtx -p saddle,form=diagonal --restart 1000 --stop preconditioned --tol 1e-10)
    [ "$(cell iterations iterations 6 classic direct diagonal)" -eq "$count" ]
    [ "$(cell iterations vectors 6 classic direct diagonal)" -eq 13 ]
    leftmost=$(mmeig K.mtx -p saddle,form=diagonal --plain | awk 'NR == 1 { printf "%.3g", $1 }')
    [ "$(cell iterations leftmost 6 classic direct diagonal)" = "$leftmost" ]
}

@test "a table has the rows of its size, with the paper's figure beside ours" {
    toy
    [ "$(cell named iterations first 100)" -eq "$(by_hand mine/first.mtx -p ilu,level=1)" ]
    [ "$(cell named paper_iterations first 100)" -eq 11 ]
    [ -z "$(cell named outcome large_one)" ]
    toy SIZE=full
    [ "$(cell named outcome large_one)" = converged ]
    toy
    [ -z "$(cell named outcome large_one)" ]
    run -2 toy SIZE=huge
    [[ $output == *"tiny, quick or full"* ]]
}

@test "a changed setting or matrix reruns only what depends on it" {
    toy
    runs="./runs/named/first+100.json ./runs/named/first+2.json ./tables/named.tsv"
    [ "$(written_by toy TOL=1e-3)" = "$runs" ]
    count=$(by_hand mine/first.mtx -p ilu,level=1 --tol 1e-3)
    [ "$(cell named iterations first 100)" -eq "$count" ]
    [ -z "$(written_by toy TOL=1e-3)" ]
    [ "$(written_by toy)" = "$runs" ]
    mkdir other
    cp -p mine/large_one.mtx.gz other/first.mtx.gz
    [ "$(written_by toy MATRICES=other)" = "./matrices/first.mmk $runs" ]
}

@test "a failing tool is heard, and leaves no target" {
    # Before any output, after all of it, with a status that from mmsolve is a result, and mmsolve.
    for setting in "FILTER=mmscale --bogus" "FILTER=sh -c 'cat; echo bogus >&2; exit 1'" \
        "FILTER=sh -c 'cat; echo bogus >&2; exit 4'" TOL=bogus; do
        run -2 toy -s -k "$setting"
        [[ $output == *bogus* ]]
        [ -z "$(find runs/named -type f)" ]
        [ "$(ls tables)" = grids.tsv ]
    done
    toy
    [ "$(cell named outcome first 100)" = converged ]
}

@test "a failing plot leaves no file" {
    needs gnuplot
    printf 'plot inputs using 1:4\nbogus\n' >source/toy/counts.gp
    run -2 toy plots/counts.png
    [ -z "$(ls plots)" ]
    echo 'plot inputs using 1:4' >source/toy/counts.gp
    toy plots/counts.png
    is_png plots/counts.png
}

@test "a solve that does not converge, or breaks down, is a result" {
    toy
    [ "$(cell named outcome first 2)" = iteration-limit ]
    [ "$(cell named iterations first 2)" -eq 2 ]
    mmgen poisson -n 10 --shift 5 -o mine/first.mtx
    toy "TOL=1e-8 --krylov cg -p jacobi"
    [ "$(cell named outcome first 100)" = error ]
    grep -q "not positive definite" runs/named/first+100.json
}

@test "a missing matrix is listed as missing, until it arrives" {
    toy
    [ "$(cell named outcome absent)" = missing ]
    [ "$(cell named iterations absent)" = - ]
    [ "$(cell named paper_iterations absent)" -eq 22 ]
    mkdir mine/absent
    cp -p mine/first.mtx mine/absent/absent.mtx
    toy
    [ "$(cell named outcome absent)" = converged ]
}

@test "NAMES puts the user's matrices, with their right-hand sides, in place of the paper's" {
    mmgen poisson -n 20 -o mine/my_own.mtx
    { printf '%%%%MatrixMarket matrix array real general\n400 1\n' && seq 400; } >mine/my_own_b.mtx
    toy NAMES="my_own large_one nowhere"
    [ "$(cut -f 1 tables/named.tsv | uniq | xargs)" = "matrix my_own large_one nowhere" ]
    count=$(by_hand mine/my_own.mtx -b mine/my_own_b.mtx -p ilu,level=1)
    [ "$(cell named iterations my_own 100)" -eq "$count" ]
    [ "$(mmget rhs matrices/my_own.mmk | tail -n 400)" = "$(seq 400)" ]
    [ "$(cell named paper_iterations my_own 100)" = - ]
    [ "$(cell named paper_iterations large_one 100)" -eq 33 ]
    [ "$(cell named outcome nowhere 100)" = missing ]
}

@test "download fetches what is missing, whole or not at all" {
    needs curl
    run -2 toy download
    [ -z "$(find mine -name 'absent*')" ]
    mkdir -p server/Toys absent
    echo "no such matrix" >server/Toys/absent.tar.gz
    run -2 toy download
    [ -z "$(find mine -name 'absent*')" ]

    mmgen poisson -n 8 -o absent/absent.mtx
    tar -czf server/Toys/absent.tar.gz absent
    [ "$(written_by toy download)" = ./mine/absent.tar.gz ]
    cmp server/Toys/absent.tar.gz mine/absent.tar.gz
    [ -z "$(written_by toy download)" ]
    run -0 toy download NAMES=unlisted
    [[ $output == *"unlisted: not in collection.tsv"* ]]

    mmconvert mine/absent.tar.gz -o /dev/null 2>&1 | grep -q libarchive && skip "needs libarchive"
    toy
    [ "$(cell named iterations absent)" -eq "$(by_hand absent/absent.mtx -p ilu,level=1)" ]
}

@test "clean spares the user's matrices" {
    mv mine matrices
    toy MATRICES=matrices
    toy MATRICES=matrices clean
    [ "$(echo ./*/)" = "./matrices/ ./source/" ]
    [ "$(echo matrices/*)" = "matrices/first.mtx matrices/large_one.mtx.gz" ]
}
