# The loss of pcsr/loss.py, as a `loss_function` for SymbolicRegression.jl 0.23, 1.11 and 2.7.
#
# The mode count needs second derivatives. `eval_grad_tree_array` gives only first ones, so this
# file walks the tree itself, as pcsr/_algebra/jets.py does.
module PcsrLoss

using SymbolicRegression: safe_log

# A function's value and first two derivatives at one point.
struct Jet
    value::Float64
    slope::Float64
    curvature::Float64
end

function chain(u::Jet, f, df, ddf)
    return Jet(f, df * u.slope, ddf * u.slope * u.slope + df * u.curvature)
end

@inline function rule(::typeof(sin), u::Jet)
    sine, cosine = sincos(u.value)
    return chain(u, sine, cosine, -sine)
end

@inline function rule(::typeof(cos), u::Jet)
    sine, cosine = sincos(u.value)
    return chain(u, cosine, -sine, -cosine)
end

@inline function rule(::typeof(exp), u::Jet)
    e = exp(u.value)
    return chain(u, e, e, e)
end

# `Options` replaces log with safe_log, which is NaN where log would throw.
@inline function rule(::typeof(safe_log), u::Jet)
    ratio = u.slope / u.value
    return Jet(safe_log(u.value), ratio, u.curvature / u.value - ratio * ratio)
end

@inline function rule(::typeof(+), a::Jet, b::Jet)
    return Jet(a.value + b.value, a.slope + b.slope, a.curvature + b.curvature)
end

@inline function rule(::typeof(-), a::Jet, b::Jet)
    return Jet(a.value - b.value, a.slope - b.slope, a.curvature - b.curvature)
end

@inline function rule(::typeof(*), a::Jet, b::Jet)
    curvature = a.curvature * b.value + 2 * a.slope * b.slope + a.value * b.curvature
    return Jet(a.value * b.value, a.slope * b.value + a.value * b.slope, curvature)
end

@inline function rule(::typeof(/), a::Jet, b::Jet)
    value = a.value / b.value
    slope = (a.slope - value * b.slope) / b.value
    return Jet(value, slope, (a.curvature - 2 * slope * b.slope - value * b.curvature) / b.value)
end

# One node of a tree, in a list where operands come before their operator. An operator's last
# operand is the step just before it.
struct Step
    degree::Int
    operator::Int
    left::Int  # the place of a binary operator's first operand
    constant::Float64
    varies::Bool  # whether it depends on the variable
end

# The last tree that was evaluated, with the jets of each of its steps.
#
# Most evaluations come from the tuning of constants, which changes one constant at a time. So a
# step is computed again only if it or an operand has changed. This state makes an `Objective`
# unfit for a search on several threads.
mutable struct Tape
    points::Vector{Float64}
    steps::Vector{Step}
    jets::Vector{Matrix{Float64}}  # for each step: a row a point; value, slope and curvature
    known::Int  # how many steps hold their own jets
end

Tape(points) = Tape(points, Step[], Matrix{Float64}[], 0)

@inline function jet_at(jets, i)
    return @inbounds Jet(jets[i, 1], jets[i, 2], jets[i, 3])
end

@inline function store!(jets, i, u::Jet)
    @inbounds jets[i, 1], jets[i, 2], jets[i, 3] = u.value, u.slope, u.curvature
end

# This is compiled for each operator, so dispatch happens once a step and not once a point.
function apply!(operator::F, varies::Bool, result, operands::Vararg{Any,N}) where {F,N}
    at(i) = rule(operator, map(jets -> jet_at(jets, i), operands)...)
    if varies
        @simd ivdep for i in axes(result, 1)
            store!(result, i, @inline at(i))
        end
    else
        fill_with!(result, at(1))
    end
    return nothing
end

function fill_with!(jets, u::Jet)
    @simd ivdep for i in axes(jets, 1)
        store!(jets, i, u)
    end
end

# Unlike `all`, this does not stop early, and so takes several numbers at a time.
function all_finite(numbers)
    finite = true
    @simd for number in numbers
        finite &= isfinite(number)
    end
    return finite
end

function compute!(tape::Tape, place::Int, operators)
    step = tape.steps[place]
    result = tape.jets[place]
    if step.degree == 2
        left, right = tape.jets[step.left], tape.jets[place - 1]
        apply!(operators.binops[step.operator], step.varies, result, left, right)
    elseif step.degree == 1
        apply!(operators.unaops[step.operator], step.varies, result, tape.jets[place - 1])
    elseif step.varies
        fill_with!(result, Jet(0.0, 1.0, 0.0))
        copyto!(result, tape.points)
    else
        fill_with!(result, Jet(step.constant, 0.0, 0.0))
    end
    return nothing
end

const FAILED = (0, true)

# Writes the tree on the tape after `before` other steps. Returns the place of its root, and
# whether the root's jets have changed; or FAILED at the first value that is not finite. So
# exp(-Inf) = 0 cannot hide an overflow, and sin and cos, which would throw, get no infinity.
function record!(tape::Tape, tree, operators, before::Int)::Tuple{Int,Bool}
    if tree.degree == 0
        last, changed = before, false
        step = tree.constant ? Step(0, 0, 0, tree.val::Float64, false) : Step(0, 0, 0, 0.0, true)
    else
        left, changed = record!(tape, tree.l, operators, before)
        left == 0 && return FAILED
        last = left
        if tree.degree == 2
            last, right_changed = record!(tape, tree.r, operators, left)
            last == 0 && return FAILED
            changed |= right_changed
        end
        varies = tape.steps[left].varies || tape.steps[last].varies
        step = Step(tree.degree, tree.op, left, 0.0, varies)
    end

    place = last + 1
    if !changed && place <= tape.known && tape.steps[place] === step
        return place, false
    end
    if place > length(tape.steps)
        push!(tape.steps, step)
        push!(tape.jets, Matrix{Float64}(undef, length(tape.points), 3))
    end
    tape.steps[place] = step
    compute!(tape, place, operators)
    if !all_finite(@view tape.jets[place][:, 1])
        tape.known = last
        return FAILED
    end
    return place, true
end

# The tree's jets at the tape's points, or `nothing` if it is undefined at any of them.
function evaluate!(tape::Tape, tree, operators)
    root, _ = record!(tape, tree, operators, 0)
    root == 0 && return nothing
    tape.known = root
    return tape.jets[root]
end

# The value (order 0), slope (order 1) or curvature (order 2) lies in [lower, upper] on [from, to].
struct Band
    order::Int
    lower::Float64
    upper::Float64
    from::Float64
    to::Float64
    weight::Float64
end

# The curve turns from concave to convex `count` times on [from, to]. A curvature no larger than
# `floor` in size has no sign.
struct Modes
    count::Int
    floor::Float64
    from::Float64
    to::Float64
    weight::Float64
end

# The places of the points, which are in order, that a constraint holds at.
function covered(constraint, points)
    return searchsortedfirst(points, constraint.from):searchsortedlast(points, constraint.to)
end

# The mean square violation over the violating points.
function penalty(band::Band, points, curve)
    squares = 0.0
    violating = 0
    for i in covered(band, points)
        actual = curve[i, band.order + 1]
        violation = actual - clamp(actual, band.lower, band.upper)
        squares += violation * violation
        violating += violation == 0 ? 0 : 1
    end
    return band.weight * (squares / max(violating, 1))
end

# The squared error in the number of modes.
function penalty(modes::Modes, points, curve)
    found = 0
    concave = false
    for i in covered(modes, points)
        curvature = curve[i, 3]
        if abs(curvature) > modes.floor
            if concave && curvature > 0
                found += 1
            end
            concave = curvature < 0
        end
    end
    return modes.weight * abs2(found - modes.count)
end

# Each constraint costs the largest of its penalties on the grids. PySR accepts only a `Function`.
mutable struct Objective <: Function
    constraints::Vector{Union{Band,Modes}}
    grids::Vector{Vector{Float64}}
    X::Any  # the data that the tape was made for
    tape::Tape  # at the points of the data, and then those of each grid
end

Objective(constraints, grids) = Objective(constraints, grids, nothing, Tape(Float64[]))

function (objective::Objective)(tree, dataset, options)
    if objective.X !== dataset.X
        objective.X = dataset.X  # It holds one feature a row, and there is one feature.
        objective.tape = Tape(vcat(vec(dataset.X), objective.grids...))
    end
    jets = evaluate!(objective.tape, tree, options.operators)
    jets === nothing && return Inf

    y, weights = dataset.y, dataset.weights
    squares = 0.0
    for i in eachindex(y)
        squares += weights[i] * abs2(jets[i, 1] - y[i])
    end
    isfinite(squares) || return Inf

    worst = zeros(length(objective.constraints))
    before = length(y)
    for points in objective.grids
        rows = (before + 1):(before + length(points))
        before += length(points)
        all_finite(@view jets[rows, 2]) && all_finite(@view jets[rows, 3]) || return Inf
        curve = @view jets[rows, :]
        for (k, constraint) in enumerate(objective.constraints)
            worst[k] = max(worst[k], penalty(constraint, points, curve))
        end
    end
    return squares / sum(weights) + sum(worst)
end

end
