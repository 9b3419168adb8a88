// CUB is slow to compile, so it is built once, here, for all variants.
#include "launchers.h"

#include <cub/device/device_radix_sort.cuh>
#include <cub/device/device_scan.cuh>

namespace
{

cudaError_t sort_pairs(crk_view *view, size_t &bytes, int64_t count, int bits, cudaStream_t stream)
{
    cub::DoubleBuffer<uint64_t> keys(view->keys, view->spare_keys);
    cub::DoubleBuffer<uint32_t> values(view->values, view->spare_values);
    const cudaError_t error = cub::DeviceRadixSort::SortPairs(view->workspace, bytes, keys, values,
                                                              static_cast<uint32_t>(count), 0, bits, stream);
    if (keys.selector != 0) {
        crk_swap_sorted(view);
    }
    return error;
}

cudaError_t exclusive_sum(const crk_view *view, uint64_t *items, size_t &bytes, int64_t count,
                          cudaStream_t stream)
{
    return cub::DeviceScan::ExclusiveSum(view->workspace, bytes, items, items, static_cast<uint32_t>(count),
                                         stream);
}

} // namespace

extern "C" cudaError_t crk_cub_workspace_bytes(int64_t count, size_t *bytes)
{
    // Given no workspace, CUB only says how much it needs.
    crk_view empty = {};
    size_t for_sort = 0;
    size_t for_scan = 0;
    cudaError_t error = sort_pairs(&empty, for_sort, count, 64, nullptr);
    if (error == cudaSuccess) {
        error = exclusive_sum(&empty, nullptr, for_scan, count, nullptr);
    }
    *bytes = for_sort > for_scan ? for_sort : for_scan;
    return error;
}

extern "C" cudaError_t crk_cub_sort(crk_view *view, int64_t count, int bits, cudaStream_t stream)
{
    size_t bytes = view->workspace_bytes;
    return sort_pairs(view, bytes, count, bits, stream);
}

extern "C" cudaError_t crk_cub_scan(const crk_view *view, uint64_t *items, int64_t count, cudaStream_t stream)
{
    size_t bytes = view->workspace_bytes;
    return exclusive_sum(view, items, bytes, count, stream);
}
