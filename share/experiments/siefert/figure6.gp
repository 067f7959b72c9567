# Figure 6: the block-diagonal preconditioner.
set multiplot layout 1,2 title "Eigenvalues under classic and structured probing"
form = "diagonal"
do for [cases in "classic+direct nine+direct"] {
    eval eigenvalues
}
unset multiplot
