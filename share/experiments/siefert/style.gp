# What the figures share. Each has two panels; a case is PROBING+SCHUR+FORM.
set terminal pngcairo size 1200,560 noenhanced
set key top right
n = system("awk 'NR == 2 { print $1 }' " . inputs)
forms = "related diagonal"
form_title(form) = form eq "related" ? "related system" : "block-diagonal preconditioner"

has(case, part) = strstrt(case, part) > 0
name(case) = (has(case, "classic") ? "classic" : has(case, "five") ? "five-point" : \
    has(case, "nine") ? "nine-point" : has(case, "greedy") ? "nine-point, greedy" : "exact") . \
    (has(case, "ilu") ? ", ILU(0)" : "")
colour(case) = has(case, "classic") ? 7 : has(case, "five") ? 4 : has(case, "nine") ? 6 : \
    has(case, "greedy") ? 2 : 8
label(case) = name(case) . system(sprintf( \
    "awk '$2 \"+\" $3 \"+\" $4 == \"%s\" { print \", \" $(NF - 3) \" vectors\" }' %s", \
    case, inputs))

# Classic probing has eigenvalues far outside this window, and the key counts them.
left(form) = form eq "related" ? -0.5 : -2.5
right = 3.5
height = 1
spectrum(case) = sprintf("runs/eigenvalues/%s+%s.tsv", n, case)
outside(case) = system(sprintf("awk '$1 < %g || $1 > %g || $2 * $2 > %g { k++ } \
    END { if (k) print \", \" k \" outside\" }' %s", left(form), right, height**2, spectrum(case)))

# Commands for eval, which draw a panel for the words of `cases`, under the preconditioner `form`.
case(k) = word(cases, k) . "+" . form
eigenvalues = 'set title form_title(form); set xlabel "real part"; set ylabel "imaginary part"; \
    plot [left(form):right] [-height:height] for [k = 1:words(cases)] spectrum(case(k)) \
    using 1:(strcol(2) eq "" ? 0 : $2) with points linetype k pointtype (k == 1 ? 6 : 1) \
    title label(case(k)) . outside(case(k)), NaN notitle'
convergence = 'set title form_title(form); set xlabel "GMRES iteration"; \
    set ylabel "preconditioned relative residual"; set logscale y; set format y "%.0e"; \
    plot [0:*] [1e-11:1e3] for [k = 1:words(cases)] sprintf("runs/gmres/%s+%s.tsv", n, case(k)) \
    using 1:2 with lines linetype colour(case(k)) linewidth 2 \
    dashtype 1 + has(case(k), "ilu") title label(case(k)), \
    "<echo 10" using 1:(1) with points pointsize 0 notitle'
