# A logger for SymbolicRegression.jl that calls a Python function. The search calls its logger each
# time that it has evolved one population and saved its front. Version 1.11 skips the last call.
module PcsrReporter

using PythonCall: PythonCall
using SymbolicRegression: SymbolicRegression

struct Reporter <: SymbolicRegression.AbstractSRLogger
    report::Any
end

function SymbolicRegression.logging_callback!(reporter::Reporter; search...)
    # PySR 2 searches without Python's lock, and calling Python without it crashes the process.
    # PySR 1 holds the lock, which can be taken twice.
    PythonCall.GIL.@lock reporter.report()
    return nothing
end

end
