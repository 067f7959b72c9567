# make_seeds FOLDER: a folder of valid inputs under it for each fuzz target. Needs the tools.
make_seeds() {
    local samples k=0 filters spec file
    samples=$(dirname "${BASH_SOURCE[0]}")/../samples
    mkdir -p "$1"/{text,harwell,binary,attachments,spec}
    for file in "$samples"/cases/*.{mtx,gz}; do
        { printf @; cat "$file"; } >"$1/text/${file##*/}"
    done
    printf 'A1 1 4.5\n2 1 -1\n2 2 3\n' >"$1/text/triplets"
    printf 'Pb\n1 2\n3 4.5\n' >"$1/text/columns"
    printf 'C1 2 3\n3 4\n' >"$1/text/lists"
    printf '@%%%%MatrixMarket matrix array complex hermitian\n2 2\n1 0\n2 3\n4 0\n' >"$1/text/array"
    printf '@%%%%MatrixMarket vector coordinate pattern general\n3 1\n2\n' >"$1/text/vector"
    cp "$samples"/harwell/* "$1/harwell"
    filters='mmorder-xpablo -q --max-block 3 | mmoverlap-obgp --rounds 1'
    for spec in none,scale=product jacobi direct block-jacobi,local=jacobi block-gs,sweep=symmetric \
        ilu,level=1 block-gs,local=ilutp,local.max-fill=2 band,order=rcm \
        schwarz schwarz,variant=restricted,local=block-gs,local.scale=equilibrate; do
        k=$((k + 1))
        printf %s "$spec" >"$1/spec/$k"
        bash -c "mmgen poisson -n 6 --dim 1 | $filters | mmprecond -q -p $spec" |
            sed '1,2d; /^%/!d' >"$1/attachments/$k"
        bash -c "mmscale $samples/harwell/vectors.rua | $filters | mmprecond -qB -p $spec" >"$1/binary/$k"
    done
    for spec in parbilu invp paric gmslr,rank=2 mslr smlr amg,coarsest=2 \
        schwarz,coarse=aggregation; do
        printf %s "$spec" >"$1/spec/$spec"
        mmgen poisson -n 5 | mmorder-stripes --parts 3 | mmprecond -qB -p $spec >"$1/binary/$spec"
        mmconvert --text "$1/binary/$spec" | sed '1,2d; /^%/!d' >"$1/attachments/$spec"
    done
    printf %s saddle,split=4,splitting=ilu,splitting.level=1 >"$1/spec/saddle"
    mmgen oseen -n 2 | mmprobe -q | mmorder-rcm | mmprecond -B >"$1/binary/saddle"
    mmconvert --text "$1/binary/saddle" | sed '1,2d; /^%/!d' >"$1/attachments/saddle"
    mmconvert -B "$samples/harwell/hermitian.rb" >"$1/binary/complex"
    mmgen poisson -n 6 --dim 1 | mmscale | mmput -q colors <(seq 6) | mmput -q levels <(seq 6) |
        mmput rhs <(seq 6) | mmput -q fields <(echo 1 1 2 1 2 2) | sed '1,2d; /^%/!d' >"$1/attachments/put"
    printf '(fc or cc) and tcc | tpablo2' >"$1/spec/criterion"
}
