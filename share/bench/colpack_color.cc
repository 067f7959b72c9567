// The peer of mmcolor. Prints the colours, the seconds to build the graph from compressed rows, and
// the seconds to order and colour it.
#include <ColPack/ColPackHeaders.h>

#include <chrono>
#include <cstdio>
#include <fstream>
#include <string>
#include <vector>

namespace
{

double now()
{
    auto since = std::chrono::steady_clock::now().time_since_epoch();
    return std::chrono::duration<double>(since).count();
}

// Unsigned ints: the rows, the columns, then each row's length and columns, as ADOL-C has them.
std::vector<unsigned> read_pattern(const char *path)
{
    std::ifstream file(path, std::ios::binary | std::ios::ate);
    std::vector<unsigned> numbers(file ? (size_t)file.tellg() / sizeof(unsigned) : 0);
    file.seekg(0).read((char *)numbers.data(), (long)(numbers.size() * sizeof(unsigned)));
    return numbers;
}

template <class Graph, class Color> void report(Graph &graph, double begun, Color color)
{
    double built = now();
    color();
    double done = now();
    std::printf("%d %.6f %.6f\n", graph.GetVertexColorCount(), built - begun, done - built);
}

} // namespace

int main(int argc, char **argv)
{
    std::vector<unsigned> numbers = read_pattern(argc == 4 ? argv[1] : "");
    if (numbers.size() < 2) {
        std::fputs("usage: colpack_color PATTERN ORDERING COLORING\n", stderr);
        return 1;
    }
    std::vector<unsigned *> rows;
    for (size_t at = 2; at < numbers.size(); at += numbers[at] + 1)
        rows.push_back(&numbers[at]);
    std::string ordering = argv[2], coloring = argv[3];
    double begun = now();
    if (coloring == "COLUMN_PARTIAL_DISTANCE_TWO") {
        ColPack::BipartiteGraphPartialColoringInterface graph(SRC_MEM_ADOLC, rows.data(),
                                                              (int)numbers[0], (int)numbers[1]);
        report(graph, begun, [&] { graph.PartialDistanceTwoColoring(ordering, coloring); });
    } else {
        ColPack::GraphColoringInterface graph(SRC_MEM_ADOLC, rows.data(), (int)numbers[0]);
        report(graph, begun, [&] { graph.Coloring(ordering, coloring); });
    }
}
