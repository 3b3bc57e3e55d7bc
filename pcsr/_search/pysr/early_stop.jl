# Calls a Python function from SymbolicRegression.jl 0.23, which has no logger.
#
# Each time that it has evolved one population and saved its front, except the last, the search
# asks its `early_stop_condition` about every equation that it keeps, from the shortest to the
# longest. So a size that has not grown marks a new population. The answer is always no.
module PcsrReporter

mutable struct Reporter <: Function
    report::Any
    last_size::Int
end

Reporter(report) = Reporter(report, typemax(Int))

function (reporter::Reporter)(loss, size)
    if size <= reporter.last_size
        reporter.report()
    end
    reporter.last_size = size
    return false
end

end
