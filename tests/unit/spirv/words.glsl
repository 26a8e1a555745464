// The buffer of fixture.h. Since it starts as zeros, adding `zero` hides a number from constant folding.
#extension GL_EXT_shader_explicit_arithmetic_types : require

layout(binding = 0) buffer Words { uint words[]; };

#define me gl_LocalInvocationIndex
#define zero words[4095]

uint word_count = 0;

void put(uint x) { words[word_count++] = x; }
void put(int x) { put(uint(x)); }
void put(bool x) { put(uint(x)); }
void put(float x) { put(floatBitsToUint(x)); }
