# The Julia side of julia_loss.py: keep the trees that a search evaluates, and time losses on them.

const RECORDED = Dict{Symbol,Any}(:trees => [])

# The objective, which now also keeps the last `count` trees that it is given.
function recording(objective, count)
    return function (tree, dataset, options)
        RECORDED[:arguments] = (dataset, options)
        push!(RECORDED[:trees], copy(tree))
        length(RECORDED[:trees]) > count && popfirst!(RECORDED[:trees])
        return objective(tree, dataset, options)
    end
end

losses(objective, trees, dataset, options) = [objective(tree, dataset, options) for tree in trees]

function replay(released, ours, rounds, file)
    in_order = identity.(RECORDED[:trees])
    shuffled = in_order[sortperm(hash.(eachindex(in_order)))]
    run(objective, trees) = losses(objective, trees, RECORDED[:arguments]...)
    microseconds(objective, trees) = 1e6 * @elapsed(run(objective, trees)) / length(trees)

    differing = 0
    fields = String[]
    for (name, trees) in ("in_order" => in_order, "shuffled" => shuffled)
        differing += count(run(released, trees) .!== run(ours, trees))
        times = [microseconds(loss, trees) for loss in (released, ours), _ in 1:rounds]
        before, now = minimum(times; dims=2)
        push!(fields, "\"$name\": {\"released_us\": $before, \"us\": $now}")
    end
    nodes = sum(count_nodes, in_order) / length(in_order)
    push!(fields, "\"trees\": $(length(in_order)), \"mean_nodes\": $nodes, \"differing\": $differing")
    write(file, "{" * join(fields, ", ") * "}")
    return nothing
end
