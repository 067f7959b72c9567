# Put our figures beside a paper's. The paper's table has comments, a heading, and a row for each
# run, in these columns:
#
#   sizes    the letters of those that include the row: t, q and f
#   rule     the run's report is runs/RULE/PARAMETER+PARAMETER....json
#   ...      the parameters; one called "matrix" names a collection matrix, unless it matches
#            the Makefile's GENERATED
#   paper_*  the paper's figures, or "-"
#
# A comment "# keys: a b" adds those keys of the report. With list=runs or list=missing, this
# prints only the reports that are needed, or the matrices that are absent.

BEGIN {
    FS = OFS = "\t"
    split(present, words, " ")
    for (k in words)
        is_present[words[k]]
    name_count = split(names, name, " ")
    heading = 1
}

/^# keys:/ { extra = substr($0, 8) }
/^#/ || !NF { next }

heading {
    heading = 0
    for (last = 2; last < NF && $(last + 1) !~ /^paper_/; last++)
        if ($(last + 1) == "matrix")
            matrix = last + 1
    key_count = split("iterations fill relative_residual setup solve" extra, key, " ")
    line = from_column(3) OFS "outcome"
    for (k = 1; k <= key_count; k++)
        line = line OFS key[k]
    if (!list)
        print line
    next
}

# The user's matrices take the rows of this size's first, and any figures the paper has for them.
name_count && matrix {
    figures[run_name()] = from_column(last + 1)
    if (model == "" && in_size())
        model = $matrix
    if ($matrix == model && in_size())
        pattern[++pattern_count] = $0
    next
}

in_size() { add_row() }

END {
    for (n = 1; n <= name_count; n++) {
        for (p = 1; p <= pattern_count; p++) {
            $0 = pattern[p]
            $matrix = name[n]
            known = split(figures[run_name()], figure, OFS)
            for (k = last + 1; k <= NF; k++)
                $k = known ? figure[k - last] : "-"
            add_row()
        }
    }
}

function in_size() {
    return index($1, substr(size, 1, 1))
}

function from_column(first,    k, line) {
    for (k = first; k <= NF; k++)
        line = line (k > first ? OFS : "") $k
    return line
}

function run_name(    k, path) {
    path = "runs/" $2 "/" $3
    for (k = 4; k <= last; k++)
        path = path "+" $k
    return path ".json"
}

# The value of each key at the top level, or else its first.
function read_report(path,    line, cell) {
    split("", value)
    while ((getline line <path) > 0) {
        if (split(line, cell, /": */) == 2 && gsub(/^ *"/, "", cell[1]) &&
            (line ~ /^  "/ || !(cell[1] in value))) {
            gsub(/[",]/, "", cell[2])
            value[cell[1]] = cell[2]
        }
    }
    close(path)
}

function shown(figure) {
    if (figure == "" || figure == "null")
        return "-"
    return figure ~ /^-?[0-9]+[.e]/ ? sprintf("%.3g", figure) : figure
}

function add_row(    missing, k, line) {
    missing = matrix && !($matrix in is_present) && $matrix !~ generated
    if (list) {
        if (missing == (list == "missing"))
            print missing ? $matrix : run_name()
        return
    }
    read_report(missing ? "/dev/null" : run_name())
    line = from_column(3) OFS (missing ? "missing" : value["reason"])
    for (k = 1; k <= key_count; k++)
        line = line OFS shown(value[key[k]])
    print line
}
