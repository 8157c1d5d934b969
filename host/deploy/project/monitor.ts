/** Writes the monitor of hw-design/interface/pipeline.ts, as plain Verilog that a block design can hold. */
import { MONITOR_REGISTERS, PIPELINE_ID } from '../../../hw-design/interface/pipeline.js';
import type { PipelinePort } from '../../backend/pipeline/ports.js';
import { controlInterface } from './axi-interfaces.js';
import { LEDS, topPorts } from './board-top.js';

export const MONITOR_TOP = 'zyn_monitor';

const REGISTER_BYTES = 4;

function address(offset: number): string {
  return `12'h${offset.toString(16).padStart(3, '0')}`;
}

function readCases(fingerprint: number, ports: PipelinePort[]): string[] {
  const { id, clockTicks, cycles, inputCount, portCount, portBytes } = MONITOR_REGISTERS;
  const values: [offset: number, value: string, meaning: string][] = [
    [id.offset, `32'h${PIPELINE_ID.toString(16)}`, 'id'],
    [clockTicks.offset, 'ticks_q', 'clockTicks'],
    [cycles.offset, 'cycles_q', 'cycles'],
    [MONITOR_REGISTERS.fingerprint.offset, `32'd${fingerprint}`, 'fingerprint'],
    [inputCount.offset, `32'd${ports.filter(({ isInput }) => isInput).length}`, 'inputCount'],
    [portCount.offset, `32'd${ports.length}`, 'portCount'],
  ];
  ports.forEach(({ name, bytes }, port) => {
    values.push([portBytes.offset + port * REGISTER_BYTES, `32'd${bytes}`, `portBytes of ${name}`]);
  });
  return values.map(([offset, value, meaning]) => `${address(offset)}: read_data = ${value};  // ${meaning}`);
}

export function monitorTop(fingerprint: number, ports: PipelinePort[]): string {
  const bus = controlInterface();
  const connections = bus.signals.map(
    ({ name, direction }) => `.${name}_${direction === 'input' ? 'i' : 'o'}(${bus.name}_${name})`,
  );
  return `// Written by \`zynapse project\`: it tells the firmware which pipeline this is, and counts its cycles.
module ${MONITOR_TOP} (
    input wire pipeline_interrupt,
    ${topPorts([bus]).join(',\n    ')}
);
  wire write;
  wire [11:0] write_address, read_address;
  reg [31:0] read_data, ticks_q, cycles_q;
  reg counting_q;

  assign irq = pipeline_interrupt;

  always @(posedge aclk) begin
    ticks_q <= ticks_q + 32'd1;
    if (irq) counting_q <= 1'b0;
    else if (counting_q) cycles_q <= cycles_q + 32'd1;
    if (write && write_address == ${address(MONITOR_REGISTERS.control.offset)}) begin
      counting_q <= 1'b1;
      cycles_q   <= 32'd0;
    end
    if (!aresetn) begin
      ticks_q    <= 32'd0;
      cycles_q   <= 32'd0;
      counting_q <= 1'b0;
    end
  end

  always @* begin
    case (read_address)
      ${readCases(fingerprint, ports).join('\n      ')}
      default: read_data = 32'd0;
    endcase
  end

  zyn_axi_lite u_bus (
      .clk_i(aclk),
      .rst_i(!aresetn),
      ${connections.join(',\n      ')},
      .write_o(write),
      .write_address_o(write_address),
      .write_data_o(),
      .read_address_o(read_address),
      .read_data_i(read_data)
  );

${LEDS}
endmodule
`;
}
