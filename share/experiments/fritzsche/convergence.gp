# Figure 4.6. Each input is a report, runs/blocks/MATRIX+xpablo+ROUNDS.json, beside its history.
history(report) = report[:strlen(report) - 4] . "tsv"
rounds(report) = report[strstrt(report, "+xpablo+") + 8:strlen(report) - 5]
first = word(inputs, 1)

set title first[strlen("runs/blocks/") + 1:strstrt(first, "+xpablo+") - 1]
set xlabel "GMRES iteration"
set ylabel "preconditioned relative residual"
set logscale y
set format y "%.0e"
# The limits give axes even when no run took a step.
set xrange [0:1<*]
set yrange [*<1e-8:1<*]
plot for [report in inputs] history(report) with lines linewidth 2 \
    title rounds(report) eq "0" ? "XPABLO" : "XPABLO + OBGP(" . rounds(report) . ")", \
    "+" using (0):(1) with dots notitle
