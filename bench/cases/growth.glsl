// The shader of long_shader, with 200 branches or, with TENFOLD, 2,000.
#define TEN(S) S S S S S S S S S S
#define SCRAMBLE if ((x & 256) != 0) x = x * 5 + tag; else x ^= x >> 7 ^ 0x9e3779b9u;

layout(local_size_x = 16) in;
layout(constant_id = 0) const uint tag = 0;
layout(binding = 0) buffer Results { uint results[]; };

void main()
{
    uint x = gl_GlobalInvocationID.x;

#ifdef TENFOLD
    TEN(TEN(TEN(SCRAMBLE SCRAMBLE)))
#else
    TEN(TEN(SCRAMBLE SCRAMBLE))
#endif
    results[gl_GlobalInvocationID.x] = x;
}
