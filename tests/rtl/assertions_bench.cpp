// Clocks assertions_bench.sv until it finishes, or until an assertion fails.
#include "Vassertions_bench.h"

int main(int count, char** arguments) {
  VerilatedContext context;
  context.commandArgs(count, arguments);
  context.fatalOnError(false);
  Vassertions_bench bench(&context);
  while (!context.gotFinish()) {
    bench.clk = !bench.clk;
    bench.eval();
  }
  return 0;
}
