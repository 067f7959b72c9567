# Figure 5: the related system.
set multiplot layout 1,2 title "Eigenvalues under classic and structured probing"
form = "related"
do for [cases in "classic+direct nine+direct"] {
    eval eigenvalues
}
unset multiplot
