% Written by scripts/write_settings.py; do not edit.
\name{settings}
\alias{settings}
\title{The settings of a study}
\description{Each is a named argument of the functions listed after it. A list of values is a vector.}
\section{Roles}{\describe{
\item{\code{protected}}{The column that defines the groups; with several, each combination is a group. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
\item{\code{x0}}{Its values in the reference group. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
\item{\code{x1}}{Its values in the other group; every gap is x1 less x0. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
\item{\code{reference}}{The group that gaps are measured from, in place of x0 [default: of more than two, the largest]. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
\item{\code{min_group}}{Of more than two groups, those with fewer rows are pooled into one [default: 50]. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
\item{\code{confounders}}{Columns that go with the group but are not caused by it. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
\item{\code{mediators}}{Columns that the group may cause, measured before the decision, in causal order. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
\item{\code{categorical}}{Columns whose numbers are codes for categories. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
\item{\code{decision}}{The column that tells who was treated. For \code{benefair}, \code{allocate}.}
\item{\code{treated}}{The values that mean treated. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
\item{\code{untreated}}{The values that mean untreated. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
\item{\code{options}}{The decision's values that are options, in place of treated. For \code{benefair}, \code{allocate}.}
\item{\code{doses}}{The cuts that turn a numeric decision into bands, or auto; the lowest band counts as untreated. For \code{benefair}.}
\item{\code{cost}}{What each option costs: a number or a column. For \code{benefair}, \code{allocate}.}
\item{\code{outcome}}{The outcome: numbers, or values that are good or bad. For \code{benefair}.}
\item{\code{time}}{In place of outcome, the column that tells how long each person was followed. For \code{benefair}.}
\item{\code{event}}{The column that tells whether that time ended in the bad event. For \code{benefair}.}
\item{\code{horizon}}{The time up to which the event is counted. For \code{benefair}.}
\item{\code{measure}}{Whether the outcome is survival to the horizon, or the time lived up to it [default: survival]. One of: survival, time. For \code{benefair}.}
\item{\code{good}}{The values that count as good, or 1. For \code{benefair}, \code{decompose_gap}.}
\item{\code{bad}}{The values that count as bad, or 0. For \code{benefair}, \code{decompose_gap}.}
\item{\code{lower_is_better}}{The column is a cost or a harm. For \code{benefair}, \code{decompose_gap}.}
\item{\code{target}}{The column whose gap is to be explained. For \code{decompose_gap}.}
\item{\code{benefit}}{The column of benefits, or one for each option. For \code{allocate}.}
\item{\code{counterfactual_benefit}}{The column of benefits with the unfair pathway removed. For \code{allocate}.}
\item{\code{id}}{A column that identifies each row. For \code{benefair}, \code{allocate}, \code{predict}.}
\item{\code{weights}}{A column of sampling weights. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}.}
\item{\code{cluster}}{A column whose rows belong together, such as a school or a patient. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
}}
\section{Policy}{\describe{
\item{\code{budget}}{The share that can be treated: 0.3, 30\%, or current for the share that was. For \code{benefair}, \code{allocate}, \code{predict}.}
\item{\code{places}}{The number that can be treated, in place of a budget; or one number for each option. For \code{benefair}, \code{allocate}, \code{predict}.}
\item{\code{spend}}{With costs, the money for the table's people in all [default: what the current decisions cost]. For \code{benefair}, \code{allocate}, \code{predict}.}
\item{\code{spend_per_person}}{The same as a mean per person. For \code{benefair}, \code{allocate}, \code{predict}.}
\item{\code{remove}}{The pathway deemed unfair, which cf removes [default: direct]. One of: direct, indirect, total. For \code{benefair}.}
\item{\code{baseline}}{The group whose members keep their benefit: x0 for the reference, x1, or a group's name [default: x0]. For \code{benefair}.}
\item{\code{unfair_mediators}}{The mediators deemed unfair [default: all]. For \code{benefair}.}
\item{\code{max_gap}}{The cap on the gap under ut [default: the gap under cf]. For \code{benefair}, \code{allocate}, \code{predict}.}
\item{\code{max_spend_gap}}{With costs, the cap on the gap in spending per person under ut [default: the gap under cf]. For \code{benefair}, \code{allocate}, \code{predict}.}
\item{\code{strict_gap}}{Leave budget unspent rather than miss the cap. For \code{benefair}, \code{allocate}, \code{predict}.}
\item{\code{percentiles}}{Count benefits in one percentile as equal. For \code{benefair}, \code{allocate}, \code{predict}.}
\item{\code{maxmin}}{Add the policy mm, which does most for the group that gains least. For \code{benefair}, \code{allocate}, \code{predict}.}
\item{\code{add}}{More policies to build, from mm, lottery, graded, need, tree and points; the advised one is always built. For \code{benefair}, \code{allocate}, \code{predict}.}
\item{\code{policy}}{In a study, the policy for the first page to present; elsewhere, the only one to use, or advised for that one. For \code{benefair}, \code{allocate}, \code{predict}.}
\item{\code{decide_by}}{The only columns that a decision may use; adds the policy limited, and with a cap limited_ut. For \code{benefair}, \code{allocate}.}
\item{\code{blind}}{The same for all the columns but the protected ones. For \code{benefair}, \code{allocate}.}
\item{\code{depth}}{The most questions that the policy tree asks of one person, from 1 to 4 [default: 3]. For \code{benefair}, \code{allocate}.}
\item{\code{compare}}{Columns of scores to judge as policies; the highest is served first, or the lowest if :low follows the name. For \code{benefair}, \code{allocate}.}
}}
\section{Estimation}{\describe{
\item{\code{learner}}{How the benefit is estimated [default: auto]. One of: auto, paper, s, t, x, dr, r, linear, forest, constant. For \code{benefair}.}
\item{\code{propensity}}{A trial's known chance of treatment: a share or a column, or one of those for each option. For \code{benefair}.}
\item{\code{missing_outcomes}}{Whether to drop the rows without an outcome, or keep them and adjust for who is missing [default: drop]. One of: drop, adjust. For \code{benefair}.}
\item{\code{folds}}{Cross-fitting folds, from 2 to 50 [default: 5]. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
\item{\code{bootstrap}}{Bootstrap replicates, from 10 to 10000, or 0 for none [default: 200]. For \code{benefair}, \code{decompose_gap}.}
\item{\code{seed}}{The source of all randomness [default: 0]. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}.}
}}
\section{Reading}{\describe{
\item{\code{delimiter}}{What separates fields: comma, semicolon, tab, space, pipe or one character [default: detected]. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}.}
\item{\code{decimal}}{The decimal mark [default: detected]. One of: point, comma. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}.}
\item{\code{encoding}}{The encoding of a text, Stata, SPSS or SAS transport file [default: detected]. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}.}
\item{\code{sheet}}{A workbook's sheet, by name or by position from 1. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}.}
\item{\code{header_row}}{The line or row that holds the column names [default: detected]. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}.}
\item{\code{missing}}{More words or numbers that mean missing. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}.}
\item{\code{date_order}}{The order of day, month and year in dates such as 04/02/21 [default: detected]. One of: dmy, mdy, ymd. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}.}
\item{\code{keep_wild}}{Columns whose values are all real, however far they lie from the rest. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}.}
\item{\code{keep_na}}{Columns in which NA is a real value, and only an empty cell is missing. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
}}
\section{Wording}{\describe{
\item{\code{labels}}{What the report calls each column, as COLUMN=TEXT. For \code{benefair}.}
\item{\code{value_labels}}{What it calls their values, as COLUMN:VALUE=TEXT. For \code{benefair}.}
\item{\code{units}}{Their units, as COLUMN=TEXT. For \code{benefair}.}
}}
