package desk;

import org.springframework.boot.SpringApplication;
import org.springframework.boot.autoconfigure.SpringBootApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.security.config.Customizer;
import org.springframework.security.config.annotation.method.configuration.EnableMethodSecurity;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UserDetailsService;
import org.springframework.security.provisioning.InMemoryUserDetailsManager;
import org.springframework.security.web.SecurityFilterChain;

/** A desk that books rooms. It takes Basic credentials, and each method says whom it serves. */
@SpringBootApplication
@EnableMethodSecurity
public class DeskApplication {
  public static void main(String[] args) {
    SpringApplication.run(DeskApplication.class, args);
  }

  @Bean
  SecurityFilterChain security(HttpSecurity http) throws Exception {
    return http.csrf(csrf -> csrf.disable())
        .authorizeHttpRequests(requests -> requests.anyRequest().permitAll())
        .httpBasic(Customizer.withDefaults())
        .build();
  }

  /** A bare look-up, since a manager would turn each password into a slow hash at its first use. */
  @Bean
  UserDetailsService users() {
    var manager = new InMemoryUserDetailsManager(
        User.withUsername("guest").password("{noop}guest-password").roles("GUEST").build(),
        User.withUsername("clerk").password("{noop}clerk-password").roles("GUEST", "STAFF").build());
    return manager::loadUserByUsername;
  }
}
