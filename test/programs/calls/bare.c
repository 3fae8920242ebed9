/* Built without debug info. */
int plainAdd(int a, int b) { return a + b; }
float plainHalf(float value) { return value / 2; }
