//! Where the modelled registers are. The firmware gets its addresses from the `tm4c123x` crate; these are
//! written out apart from it, under the vendor's names, so that each checks the other.

/// A peripheral's address, and its clock gate's offset in the system control block and bit.
pub(crate) type Module = (u32, u32, u32);

pub(crate) const SYSTEM: u32 = 0x400F_E000;
pub(crate) const DID0: u32 = SYSTEM;
pub(crate) const PBORCTL: u32 = SYSTEM + 0x030;
pub(crate) const RIS: u32 = SYSTEM + 0x050;
pub(crate) const MISC: u32 = SYSTEM + 0x058;
pub(crate) const RESC: u32 = SYSTEM + 0x05C;
pub(crate) const RCC: u32 = SYSTEM + 0x060;
pub(crate) const RCC2: u32 = SYSTEM + 0x070;
pub(crate) const PLLSTAT: u32 = SYSTEM + 0x168;
pub(crate) const SRADC: u32 = SYSTEM + 0x538;
pub(crate) const SREEPROM: u32 = SYSTEM + 0x558;
/// The clock gates, and as far again above them, whether each module is ready.
pub(crate) const RCGC: u32 = SYSTEM + 0x600;
pub(crate) const PR: u32 = SYSTEM + 0xA00;

pub(crate) const WATCHDOGS: [u32; 2] = [0x4000_0000, 0x4000_1000];
pub(crate) const WDTLOAD: u32 = 0x000;
pub(crate) const WDTCTL: u32 = 0x008;
pub(crate) const WDTICR: u32 = 0x00C;

pub(crate) const PORTS: [u32; 6] =
    [0x4000_4000, 0x4000_5000, 0x4000_6000, 0x4000_7000, 0x4002_4000, 0x4002_5000];
pub(crate) const GPIODATA: u32 = 0x3FC;
pub(crate) const GPIODIR: u32 = 0x400;
pub(crate) const GPIOAFSEL: u32 = 0x420;
pub(crate) const GPIOODR: u32 = 0x50C;
pub(crate) const GPIOPUR: u32 = 0x510;
pub(crate) const GPIOPDR: u32 = 0x514;
pub(crate) const GPIODEN: u32 = 0x51C;
pub(crate) const GPIOLOCK: u32 = 0x520;
pub(crate) const GPIOCR: u32 = 0x524;
pub(crate) const GPIOAMSEL: u32 = 0x528;
pub(crate) const GPIOPCTL: u32 = 0x52C;

pub(crate) const UARTS: [u32; 2] = [0x4000_C000, 0x4000_D000];
pub(crate) const UARTDR: u32 = 0x000;
pub(crate) const UARTFR: u32 = 0x018;
pub(crate) const UARTIBRD: u32 = 0x024;
pub(crate) const UARTFBRD: u32 = 0x028;
pub(crate) const UARTLCRH: u32 = 0x02C;
pub(crate) const UARTCTL: u32 = 0x030;

pub(crate) const PWM0: u32 = 0x4002_8000;
pub(crate) const PWMENABLE: u32 = PWM0 + 0x008;
pub(crate) const PWMFAULT: u32 = PWM0 + 0x010;
pub(crate) const PWM0CTL: u32 = PWM0 + 0x040;
pub(crate) const PWM0LOAD: u32 = PWM0 + 0x050;
pub(crate) const PWM0CMPA: u32 = PWM0 + 0x058;
pub(crate) const PWM0GENA: u32 = PWM0 + 0x060;

pub(crate) const ENCODERS: [u32; 2] = [0x4002_C000, 0x4002_D000];
pub(crate) const QEICTL: u32 = 0x000;
pub(crate) const QEIPOS: u32 = 0x008;
pub(crate) const QEIMAXPOS: u32 = 0x00C;

pub(crate) const TIMER0: u32 = 0x4003_0000;
pub(crate) const GPTMCFG: u32 = TIMER0;
pub(crate) const GPTMTAMR: u32 = TIMER0 + 0x004;
pub(crate) const GPTMCTL: u32 = TIMER0 + 0x00C;
pub(crate) const GPTMIMR: u32 = TIMER0 + 0x018;
pub(crate) const GPTMICR: u32 = TIMER0 + 0x024;
pub(crate) const GPTMTAILR: u32 = TIMER0 + 0x028;
pub(crate) const GPTMTAMATCHR: u32 = TIMER0 + 0x030;
pub(crate) const GPTMTAV: u32 = TIMER0 + 0x050;

pub(crate) const ADC0: u32 = 0x4003_8000;
pub(crate) const ADCACTSS: u32 = ADC0;
pub(crate) const ADCRIS: u32 = ADC0 + 0x004;
pub(crate) const ADCISC: u32 = ADC0 + 0x00C;
pub(crate) const ADCPSSI: u32 = ADC0 + 0x028;
pub(crate) const ADCSAC: u32 = ADC0 + 0x030;
pub(crate) const ADCSSMUX1: u32 = ADC0 + 0x060;
pub(crate) const ADCSSCTL1: u32 = ADC0 + 0x064;
pub(crate) const ADCSSFIFO1: u32 = ADC0 + 0x068;

pub(crate) const EEPROM: u32 = 0x400A_F000;
pub(crate) const EEBLOCK: u32 = EEPROM + 0x004;
pub(crate) const EEOFFSET: u32 = EEPROM + 0x008;
pub(crate) const EERDWR: u32 = EEPROM + 0x010;
pub(crate) const EEDONE: u32 = EEPROM + 0x018;
pub(crate) const EESUPP: u32 = EEPROM + 0x01C;

pub(crate) const NVIC_EN0: u32 = 0xE000_E100;
pub(crate) const NVIC_PEND0: u32 = 0xE000_E200;
pub(crate) const INTCTRL: u32 = 0xE000_ED04;
pub(crate) const APINT: u32 = 0xE000_ED0C;
pub(crate) const SYSCTRL: u32 = 0xE000_ED10;
/// PendSV's byte of SYSPRI3.
pub(crate) const PENDSV_PRIORITY: u32 = 0xE000_ED22;
pub(crate) const CPAC: u32 = 0xE000_ED88;

pub(crate) const MODULES: [Module; 16] = [
    (WATCHDOGS[0], 0x00, 0),
    (WATCHDOGS[1], 0x00, 1),
    (TIMER0, 0x04, 0),
    (PORTS[0], 0x08, 0),
    (PORTS[1], 0x08, 1),
    (PORTS[2], 0x08, 2),
    (PORTS[3], 0x08, 3),
    (PORTS[4], 0x08, 4),
    (PORTS[5], 0x08, 5),
    (UARTS[0], 0x18, 0),
    (UARTS[1], 0x18, 1),
    (ADC0, 0x38, 0),
    (PWM0, 0x40, 0),
    (ENCODERS[0], 0x44, 0),
    (ENCODERS[1], 0x44, 1),
    (EEPROM, 0x58, 0),
];

/// Every register that holds a value, and that value after a reset.
pub(crate) fn reset_values() -> Vec<(u32, u32)> {
    let mut values = vec![(PBORCTL, 0), (MISC, 0), (RCC, 0x078E_3AD1), (RCC2, 0x07C0_6810)];
    values.extend([GPTMTAILR, GPTMTAMATCHR].map(|register| (register, u32::MAX)));
    let pwm = [PWMENABLE, PWMFAULT, PWM0CTL, PWM0LOAD, PWM0CMPA, PWM0GENA];
    let others = [SRADC, SREEPROM, GPTMCFG, GPTMTAMR, GPTMCTL, GPTMIMR, EEBLOCK, EEOFFSET, EESUPP];
    let converter = [ADCACTSS, ADCSAC, ADCSSMUX1, ADCSSCTL1];
    let gates = MODULES.map(|(_, gate, _)| RCGC + gate);
    values.extend([&pwm[..], &others, &converter, &gates].concat().into_iter().map(|register| (register, 0)));

    let pins =
        [GPIODATA, GPIODIR, GPIOAFSEL, GPIOODR, GPIOPUR, GPIOPDR, GPIODEN, GPIOLOCK, GPIOAMSEL, GPIOPCTL];
    let mut add = |bases: &[u32], offsets: &[u32], value: u32| {
        values.extend(bases.iter().flat_map(|base| offsets.iter().map(move |offset| (base + offset, value))));
    };
    add(&PORTS, &pins, 0);
    add(&UARTS, &[UARTIBRD, UARTFBRD, UARTLCRH], 0);
    add(&UARTS, &[UARTCTL], 0x300);
    add(&ENCODERS, &[QEICTL, QEIMAXPOS], 0);
    add(&WATCHDOGS, &[WDTCTL], 0);
    add(&WATCHDOGS, &[WDTLOAD], u32::MAX);
    // The debugger's pins, PD7 and PF0 start locked.
    values.extend(
        PORTS.into_iter().zip([0xFF, 0xFF, 0xF0, 0x7F, 0xFF, 0xFE]).map(|(port, free)| (port + GPIOCR, free)),
    );
    values
}
