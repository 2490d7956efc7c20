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
\item{\code{confounders}}{Columns that go with the group but are not caused by it. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{evaluate}.}
\item{\code{mediators}}{Columns that the group may cause, measured before the decision, in causal order. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{evaluate}.}
\item{\code{categorical}}{Columns whose numbers are codes for categories. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{evaluate}.}
\item{\code{decision}}{The column that tells who was treated. For \code{benefair}, \code{allocate}, \code{evaluate}, \code{ledger_open}.}
\item{\code{treated}}{The values that mean treated. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{evaluate}, \code{ledger_open}.}
\item{\code{untreated}}{The values that mean untreated. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{evaluate}, \code{ledger_open}.}
\item{\code{options}}{The decision's values that are options, in place of treated. For \code{benefair}, \code{allocate}, \code{evaluate}, \code{ledger_open}.}
\item{\code{doses}}{The cuts that turn a numeric decision into bands, or auto; the lowest band counts as untreated. For \code{benefair}, \code{evaluate}, \code{ledger_open}.}
\item{\code{cost}}{What each option costs: a number or a column. For \code{benefair}, \code{allocate}.}
\item{\code{outcome}}{The outcome: numbers, or values that are good or bad. For \code{benefair}, \code{evaluate}, \code{ledger_open}.}
\item{\code{time}}{In place of outcome, the column that tells how long each person was followed. For \code{benefair}, \code{evaluate}, \code{ledger_open}.}
\item{\code{event}}{The column that tells whether that time ended in the bad event. For \code{benefair}, \code{evaluate}, \code{ledger_open}.}
\item{\code{horizon}}{The time up to which the event is counted. For \code{benefair}, \code{evaluate}, \code{ledger_open}.}
\item{\code{measure}}{Whether the outcome is survival to the horizon, or the time lived up to it [default: survival]. One of: survival, time. For \code{benefair}, \code{evaluate}, \code{ledger_open}.}
\item{\code{good}}{The values that count as good, or 1. For \code{benefair}, \code{decompose_gap}, \code{evaluate}, \code{ledger_open}.}
\item{\code{bad}}{The values that count as bad, or 0. For \code{benefair}, \code{decompose_gap}, \code{evaluate}, \code{ledger_open}.}
\item{\code{lower_is_better}}{The column is a cost or a harm. For \code{benefair}, \code{decompose_gap}, \code{evaluate}, \code{ledger_open}.}
\item{\code{target}}{The column whose gap is to be explained. For \code{decompose_gap}.}
\item{\code{benefit}}{The column of benefits, or one for each option. For \code{allocate}.}
\item{\code{counterfactual_benefit}}{The column of benefits with the unfair pathway removed. For \code{allocate}.}
\item{\code{id}}{A column that identifies each row. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{weights}}{A column of sampling weights. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}, \code{evaluate}.}
\item{\code{cluster}}{A column whose rows belong together, such as a school or a patient. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{evaluate}.}
\item{\code{take_up}}{If the decision is an offer, the column of its use: yes or no, or an amount. For \code{benefair}, \code{evaluate}.}
\item{\code{arrived}}{A column of the dates or times of arrival [default: now]. For \code{ledger_decide}.}
}}
\section{Policy}{\describe{
\item{\code{budget}}{The share that can be treated: 0.3, 30\%, or current for the share that was. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{places}}{The number that can be treated, in place of a budget; one for each option; or each site's, as NAME=N or a table's path. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{spend}}{With costs, the money for the table's people in all; or each site's, as NAME=AMOUNT or a table's path [default: what the current decisions cost]. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{spend_per_person}}{The same as a mean per person. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{remove}}{The pathway deemed unfair, which cf removes [default: direct]. One of: direct, indirect, total. For \code{benefair}.}
\item{\code{baseline}}{The group whose members keep their benefit: x0 for the reference, x1, or a group's name [default: x0]. For \code{benefair}.}
\item{\code{unfair_mediators}}{The mediators deemed unfair [default: all]. For \code{benefair}.}
\item{\code{max_gap}}{The cap on the gap under ut [default: the gap under cf]. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{max_spend_gap}}{With costs, the cap on the gap in spending per person under ut [default: the gap under cf]. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{strict_gap}}{Leave budget unspent rather than miss the cap. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{percentiles}}{Count benefits in one percentile as equal. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{maxmin}}{Add the policy mm, which does most for the group that gains least. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}.}
\item{\code{add}}{More policies to build, from mm, lottery, graded, need, tree and points; the advised one is always built. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}.}
\item{\code{policy}}{In a study, the policy for the first page to present; elsewhere, the only one to use, or advised for that one. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{decide_by}}{The only columns that a decision may use; adds the policy limited, and with a cap limited_ut. For \code{benefair}, \code{allocate}.}
\item{\code{blind}}{The same for all the columns but the protected ones. For \code{benefair}, \code{allocate}.}
\item{\code{depth}}{The most questions that the policy tree asks of one person, from 1 to 4 [default: 3]. For \code{benefair}, \code{allocate}.}
\item{\code{compare}}{Columns of scores to judge as policies; the highest is served first, or the lowest if :low follows the name. For \code{benefair}, \code{allocate}.}
\item{\code{eligible}}{A yes-or-no column that tells who may be treated. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{required}}{A yes-or-no column that tells who must be treated. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{places_by}}{A column of sites, each with its own limit: from places or spend, or else the budget's share of its people. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{unit}}{A column of units, such as schools, whose members are treated together; it is also the default cluster. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{priority}}{A column of weights on the benefits, or need=3 for the worst off to count three times the best off. For \code{benefair}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{also}}{Other outcomes to report, as COLUMN, or to weigh too, as COLUMN=WORTH per unit; a harm has a negative worth. For \code{benefair}, \code{evaluate}.}
\item{\code{expect}}{How many people are expected to arrive in all. For \code{ledger_open}.}
\item{\code{from}}{The first day of the period, such as 2027-01-01. For \code{ledger_open}.}
\item{\code{until}}{Its last day. Without dates, the pace goes by the count of arrivals. For \code{ledger_open}.}
\item{\code{explore}}{The share of the places to give by lot, so that the benefit can still be measured [default: 0]. For \code{ledger_open}.}
\item{\code{follow_up}}{The days after an arrival from which its outcome counts [default: as soon as it is recorded]. For \code{ledger_open}.}
}}
\section{Estimation}{\describe{
\item{\code{learner}}{How the benefit is estimated [default: auto]. One of: auto, paper, s, t, x, dr, r, linear, forest, constant. For \code{benefair}.}
\item{\code{propensity}}{A trial's known chance of treatment: a share or a column, or one of those for each option. For \code{benefair}, \code{evaluate}.}
\item{\code{missing_outcomes}}{Whether to drop the rows without an outcome, or keep them and adjust for who is missing [default: drop]. One of: drop, adjust. For \code{benefair}, \code{evaluate}.}
\item{\code{folds}}{Cross-fitting folds, from 2 to 50 [default: 5]. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{evaluate}.}
\item{\code{splits}}{Splits into folds to average over, from 1 to 100. More are steadier and slower [default: as many as steady the advice]. For \code{benefair}.}
\item{\code{bootstrap}}{Bootstrap replicates, from 10 to 10000, or 0 for none [default: 200]. For \code{benefair}, \code{decompose_gap}.}
\item{\code{seed}}{The source of all randomness [default: 0]. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}.}
\item{\code{gamma}}{The most that hidden causes may change the odds of treatment, such as 1.5; adds bounds and the policy safe. For \code{benefair}, \code{evaluate}.}
\item{\code{scores}}{Also keep each row's fold, chance of treatment, outcome means and doubly robust score, to check them elsewhere. For \code{benefair}.}
}}
\section{Reading}{\describe{
\item{\code{delimiter}}{What separates fields: comma, semicolon, tab, space, pipe or one character [default: detected]. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}, \code{ledger_decide}, \code{ledger_record}.}
\item{\code{decimal}}{The decimal mark [default: detected]. One of: point, comma. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}, \code{ledger_decide}, \code{ledger_record}.}
\item{\code{encoding}}{The encoding of a text, Stata, SPSS or SAS transport file [default: detected]. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}, \code{ledger_decide}, \code{ledger_record}.}
\item{\code{sheet}}{A workbook's sheet, by name or by position from 1. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}, \code{ledger_decide}, \code{ledger_record}.}
\item{\code{header_row}}{The line or row that holds the column names [default: detected]. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}, \code{ledger_decide}, \code{ledger_record}.}
\item{\code{missing}}{More words or numbers that mean missing. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}, \code{ledger_decide}, \code{ledger_record}.}
\item{\code{date_order}}{The order of day, month and year in dates such as 04/02/21 [default: detected]. One of: dmy, mdy, ymd. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}, \code{ledger_decide}.}
\item{\code{keep_wild}}{Columns whose values are all real, however far they lie from the rest. For \code{benefair}, \code{decompose_gap}, \code{allocate}, \code{predict}, \code{evaluate}, \code{ledger_open}, \code{ledger_decide}.}
\item{\code{keep_na}}{Columns in which NA is a real value, and only an empty cell is missing. For \code{benefair}, \code{decompose_gap}, \code{allocate}.}
}}
\section{Wording}{\describe{
\item{\code{labels}}{What the report calls each column, as COLUMN=TEXT. For \code{benefair}.}
\item{\code{value_labels}}{What it calls their values, as COLUMN:VALUE=TEXT. For \code{benefair}.}
\item{\code{units}}{Their units, as COLUMN=TEXT. For \code{benefair}.}
}}
