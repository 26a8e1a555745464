// The rest of a compute shader whose calls double at each of 16 levels, down to its own f0.
layout(local_size_x = 1) in;
layout(binding = 0) buffer Words { uint word; mat4 matrix; };

#define TWICE(caller, callee) void caller() { callee(); callee(); }
#define CALL_F0_65536_TIMES \
    TWICE(f1, f0) TWICE(f2, f1) TWICE(f3, f2) TWICE(f4, f3) TWICE(f5, f4) TWICE(f6, f5) TWICE(f7, f6) TWICE(f8, f7) \
    TWICE(f9, f8) TWICE(f10, f9) TWICE(f11, f10) TWICE(f12, f11) TWICE(f13, f12) TWICE(f14, f13) TWICE(f15, f14) \
    TWICE(main, f15)
