// Clocks a bench until it finishes, or until an assertion fails.
#include "Vbench.h"

int main(int count, char** arguments) {
  VerilatedContext context;
  context.commandArgs(count, arguments);
  context.fatalOnError(false);
  Vbench bench(&context);
  while (!context.gotFinish()) {
    bench.clk = !bench.clk;
    bench.eval();
  }
  return 0;
}
